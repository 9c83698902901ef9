"""Threshold treewidth and hypertree width: compile to SAT, SMT and ASP, solve, and verify.

What is listed in `__all__` is the public interface. Each name is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from .api.approximate import approximate
    from .api.compile import compile
    from .api.contraction import contraction_path
    from .api.contraction_optimizer import ContractionOptimizer
    from .api.decode import decode
    from .api.load import load
    from .api.result import Result
    from .api.solve import solve
    from .api.verify import verify
    from .checking import check
    from .inference import infer
    from .model.errors import InputError
    from .model.problem import Problem

__all__ = [
    "ContractionOptimizer",
    "InputError",
    "Problem",
    "Result",
    "__version__",
    "approximate",
    "check",
    "compile",
    "contraction_path",
    "decode",
    "infer",
    "load",
    "solve",
    "verify",
]

_HOMES = {
    "ContractionOptimizer": "api.contraction_optimizer",
    "contraction_path": "api.contraction",
    "InputError": "model.errors",
    "Problem": "model.problem",
    "check": "checking",
    "infer": "inference",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, f'api.{name.lower()}')}", __name__), name)


def __dir__() -> list[str]:
    return __all__
