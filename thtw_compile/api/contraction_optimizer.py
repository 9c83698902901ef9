"""The public `ContractionOptimizer`. It has a file of its own, so that nothing else imports opt_einsum."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .contraction import contraction_path

try:
    from opt_einsum.paths import PathOptimizer
except ImportError:  # `from thtw_compile import *` must work without it
    PathOptimizer = object


class ContractionOptimizer(PathOptimizer):
    """`contraction_path` with these options, for `opt_einsum.contract(..., optimize=...)`."""

    def __init__(self, **options: Any) -> None:
        contraction_path([()], (), {}, **options)  # opt_einsum would not show a mistake before there are three operands
        self._options = options

    def __call__(
        self,
        inputs: Iterable[Iterable[Hashable]],
        output: Iterable[Hashable],
        size_dict: Mapping[Any, int],
        memory_limit: float | None = None,
    ) -> list[tuple[int, ...]]:
        options = self._options if memory_limit is None else self._options | {"memory_limit": memory_limit}
        return contraction_path(inputs, output, size_dict, **options)
