"""A decomposition as a file gives it: well formed, but not yet verified."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..model.decomposition import Decomposition

DECOMPOSITION_FORMATS = ("td", "htd", "json")


@dataclass(frozen=True)
class StoredDecomposition:
    tree: Decomposition
    ids: list[int]  # the file's number for each node
    claims: dict[str, int] = field(default_factory=dict)  # the costs that the file states
    ordering: list[int] | None = None
    eliminates: list[int] | None = None  # the vertex of each node
    chosen: dict[str, list[list[str]]] | None = None
    violation: str | None = None  # what is wrong with it that `tree` cannot show, such as a cycle
    orders: dict[str, list[str]] = field(default_factory=dict)  # as the file lists them, beside `chosen`
