import array
from collections.abc import (
    Callable,
    Iterable,
    Mapping,
    Sequence,
    Set
)
import enum
from typing import Any


class OutOfBudgetError(Exception):
    pass

TICKS_A_SECOND: float = 100000000.0

class Budget:
    def __init__(self, ticks: float = float('inf'), seconds: float = float('inf'), pause: Callable[[], None] | None = None) -> None: ...

    def part(self, share: float, most: float = float('inf')) -> Budget: ...

    def extra(self, ticks: float) -> Budget: ...

    def spend(self, ticks: float) -> None: ...

    @property
    def is_spent(self) -> bool: ...

    @property
    def used(self) -> float: ...

    @property
    def left(self) -> float: ...

    @property
    def progress(self) -> float: ...

    @property
    def seconds_left(self) -> float: ...

    @seconds_left.setter
    def seconds_left(self, arg: float, /) -> None: ...

class PairTable:
    @staticmethod
    def sparse(n: int, usual: int, pairs: Iterable[Iterable[int]], values: Sequence[int]) -> PairTable: ...

    @staticmethod
    def of_function(n: int, at: Callable[[int, int], int]) -> PairTable: ...

    @staticmethod
    def of_distances(n: int, edges: Iterable[Iterable[int]]) -> PairTable: ...

class BagValue:
    @staticmethod
    def of_weights(is_product: bool, vertices: Iterable[int], weights: Sequence[int]) -> BagValue: ...

    @staticmethod
    def of_pairs(is_max: bool, pairs: PairTable) -> BagValue: ...

class BagLimit:
    def __init__(self, value: BagValue, most: int) -> None: ...

class Price:
    def __init__(self, value: BagValue, scale: int, offset: int) -> None: ...

class CostKind(enum.Enum):
    largest = 0

    bag_total = 1

    pair_total = 2

class Cost:
    def __init__(self, kind: CostKind, prices: Sequence[Price], offset: int) -> None: ...

class BagModel:
    def __init__(self, bag_limits: Sequence[BagLimit], costs: Mapping[str, Cost], layers: Iterable[int], is_path: bool, is_nested: bool) -> None: ...

class Measure(enum.Enum):
    tw = 0

    ghw = 1

    hw = 2

    fhw = 3

class Measured(enum.Enum):
    width = 0

    load = 1

class Problem:
    @staticmethod
    def of(measure: Measure, n: int, first: Iterable[int], members: Iterable[int], heavy: Iterable[int], groups: Iterable[Iterable[int]], banned: Iterable[int], model: BagModel) -> Problem: ...

    def with_measure(self, measure: Measure) -> Problem: ...

    @property
    def measure(self) -> Measure: ...

    @property
    def size(self) -> int: ...

    @property
    def arcs(self) -> int: ...

    @property
    def graph(self) -> list[tuple[int, ...]]: ...

    @property
    def edges(self) -> list[tuple[int, ...]]: ...

    @property
    def heavy(self) -> array.array[int]: ...

class Decomposition:
    @staticmethod
    def rooted(n: int, bags: Iterable[Iterable[int]], covers: Sequence[Set[int]], merges: bool) -> Decomposition: ...

    @staticmethod
    def glued(n: int, bags: Iterable[Iterable[int]], covers: Sequence[Set[int]]) -> Decomposition: ...

    @property
    def order(self) -> array.array[int]: ...

    @property
    def bags(self) -> list[tuple[int, ...]]: ...

    @property
    def parents(self) -> array.array[int]: ...

    @property
    def members(self) -> array.array[int]: ...

    def own_bags(self, problem: Problem) -> tuple[array.array[int], array.array[int], array.array[int]]: ...

    def own_covers(self, problem: Problem) -> list: ...

    def by_vertex(self) -> Decomposition: ...

    def cost(self, problem: Problem, which: Measured) -> Any: ...

    def is_within(self, problem: Problem, limits: Mapping[str, Any]) -> bool: ...

class GreedyRule:
    def __init__(self, degree: float = 1, fill: float = 0, mean_fill: float = 0, rough_fill: float = 0, recency: float = 0, noise: float = 0.5, weights: Iterable[float] = (), bonus: Iterable[float] = (), tiers: Iterable[int] = (), marked: Iterable[int] = (), most_neighbours: int = 2147483647, most_marked: int = 2147483647, joins_marked: bool = True, is_hasty: bool = False) -> None: ...

class GreedyOrder:
    @property
    def order(self) -> array.array[int]: ...

    @property
    def gone(self) -> int: ...

    @property
    def fewest_marked(self) -> int: ...

def greedy_order(problem: Problem, rule: GreedyRule, seed: int, budget: Budget, cliques: Iterable[Iterable[int]] = ()) -> GreedyOrder: ...

def triangulate(problem: Problem, order: Iterable[int], largest: int = 2147483647) -> Decomposition | None: ...

class CoverSolver:
    def __init__(self, problem: Problem, seed: int | None = None) -> None: ...

    def covered(self, tree: Decomposition, objective: Sequence[Measured], limits: Mapping[str, Any], budget: Budget, steps: float = float('inf')) -> Decomposition: ...

def layers(problem: Problem) -> array.array[int]: ...

def in_shape(problem: Problem, order: Iterable[int]) -> array.array[int]: ...

def cover_each_bag(solver: CoverSolver, tree: Decomposition, objective: Sequence[Measured], is_greedy: bool, budget: Budget) -> Decomposition: ...

class Syntax(enum.Enum):
    DIMACS = 0

    LIST = 1

    CSV = 2

class Table:
    def __init__(self, text: str, syntax: Syntax, separator: str, keywords: Sequence[str], head: int) -> None: ...

    def __len__(self) -> int: ...

    @property
    def bad_quote(self) -> int | None: ...

    def shapes(self) -> list[tuple[int, str, int]]: ...

    def row(self, at: int) -> tuple[int, list[str], int]: ...

    def extremes(self, plan: Sequence[Iterable[int]]) -> tuple[int, int]: ...

    def numbered_edges(self, plan: Sequence[Iterable[int]], vertices: int, origins: tuple[int, int]) -> tuple[array.array[int], array.array[int]]: ...

    def named_edges(self, plan: Sequence[Iterable[int]]) -> tuple[str, tuple[array.array[int], array.array[int]]]: ...

class BagWriter:
    def __init__(self, members: Iterable[int], begins: Iterable[int], sizes: Iterable[int], runs: Iterable[int], parents: Iterable[int], names: str, separator: str) -> None: ...

    def write(self, pattern: str, begin: int, end: int) -> bytes: ...
