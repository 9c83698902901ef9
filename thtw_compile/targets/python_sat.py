"""The solvers of the installed python-sat, and what each can do."""

from __future__ import annotations

from importlib.util import find_spec

# These heed assumptions, and stop after a given number of conflicts. The first is the default.
INCREMENTAL = (
    *("cadical195", "cadical300", "cadical153", "cadical103", "glucose42", "glucose4", "glucose3"),
    *("gluecard4", "gluecard3", "maplechrono", "maplecm", "maplesat", "mergesat3"),
    *("minisat22", "minisat-gh", "minisatep", "minicard", "ergo"),
)
PROVING = ("cadical195", "cadical300", "cadical153", "glucose42", "glucose4", "glucose3")

TAUTOLOGY = [1, -1]  # MapleSAT crashes on a formula without a variable


def installed() -> tuple[str, ...]:
    """Any that is not known to be incremental, as Kissat is not, gets each question as a formula of its own."""
    from pysat.solvers import SolverNames

    aliases = {name: each for name, each in vars(SolverNames).items() if isinstance(each, tuple)}
    if not find_spec("pycryptosat"):
        aliases.pop("cryptosat", None)
    names = [name if name in each else each[-1] for name, each in aliases.items()]
    return *(name for name in INCREMENTAL if name in names), *(name for name in names if name not in INCREMENTAL)
