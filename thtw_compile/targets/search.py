"""Released functions with nothing left to do: the exact search is compiled when the package is installed."""


def is_compiled(vertices: int = 1, measure: str = "tw") -> bool:
    return True


def warm_up(vertices: int = 512, measure: str = "hw", sums: bool = False) -> bool:
    return True
