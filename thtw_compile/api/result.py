"""A report together with its problem, so that it can be written and drawn."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import partial
from typing import Any

from ..model.decomposition import Decomposition
from ..model.errors import InputError
from ..model.packed import PackedSets
from ..model.problem import Problem
from ..model.rationals import Weighted
from ..model.result import Bag, Report, Unnamed
from ..solving.compact import compact, compact_by_sizes
from ..solving.report import named_bags
from ..verification.conditions import measure

_MOST_BAGS_DRAWN = 2000  # in a notebook, unasked


@dataclass(frozen=True, repr=False)
class Result(Report):
    """The fields of the JSON object as attributes. `to_dict()` gives that object."""

    problem: Problem = field(kw_only=True, compare=False)

    @classmethod
    def of(cls, report: Report, problem: Problem) -> Result:
        values = {item.name: vars(report)[item.name] for item in fields(Report)}
        if report.front is not None:
            values["front"] = [cls.of(point, problem) for point in report.front]
        return cls(**values, problem=problem)

    def write(self, path: str | os.PathLike[str]) -> None:
        """The extension picks the format: .td, .htd, .json, .dot, .svg or .html."""
        from ..formats.results import write_report

        write_report(self, self.problem, path)

    def to_networkx(self) -> Any:
        """The tree as `networkx.treewidth_min_degree` gives one: a graph whose nodes are frozensets of vertices."""
        import networkx

        objects = self._objects("to_networkx")
        tree = replace(_tree(self), covers=None)
        if len(set(tree.bags)) < len(tree.bags):  # equal bags would be one node, and could close a cycle
            tree = compact(tree, replace(self.problem, measure=self.problem.measure.relaxed))
        nodes = [frozenset(objects[v] for v in bag) for bag in tree.bags]
        graph = networkx.Graph()
        graph.add_nodes_from(nodes)
        graph.add_edges_from((node, nodes[at]) for node, at in zip(nodes, tree.parents, strict=True) if at is not None)
        return graph

    def to_ordering(self) -> list[Any]:
        """The caller's own vertices, first eliminated first. For a matrix, `A[p][:, p]` is the one to factorise."""
        objects, index = self._objects("to_ordering"), self.problem.instance.vertex_index
        return [objects[index[name]] for name in self.ordering]

    def _objects(self, method: str) -> Sequence[object]:
        self.problem.need_bags(method)
        if not self.bag_count:
            raise InputError(f"this result is {self.status}, and has no decomposition")
        return self.problem.objects or self.problem.instance.vertices

    def __repr__(self) -> str:
        return f"<Result {self.status} {self.measure}: {self.costs}, {self.bag_count} bags>"

    def _repr_svg_(self) -> str | None:
        from ..formats.pictures import render

        return render(self, ".svg") if self.problem.measure.has_bags and self.bag_count <= _MOST_BAGS_DRAWN else None


def compacted(result: Result) -> Result:
    """With only the maximal bags. The ordering stays, and from it the others follow."""
    if result.front is not None:
        result = replace(result, front=[compacted(Result.of(point, result.problem)) for point in result.front])
    if result.is_unnamed_by_vertex and (tree := result.unnamed_tree) and isinstance(tree.bags, PackedSets):
        tree = compact_by_sizes(tree, tree.bags)
        unnamed: Any = Unnamed(tree, partial(named_bags, result.problem, tree, range(1, len(tree.bags) + 1)))
        return replace(result, bags=unnamed)
    if not (result.problem.speaks_of_bags and result.bags):
        return result
    tree = compact(_tree(result), result.problem)
    costs = result.costs | measure(result.problem, tree)  # a bag that is gone may have had the largest cover
    bounds = {name: min(least, costs.get(name, least)) for name, least in result.lower_bounds.items()}
    bags = named_bags(result.problem, tree, range(1, len(tree.bags) + 1))
    return replace(result, costs=costs, lower_bounds=bounds, bags=bags)


def _cover(bag: Bag, index: Mapping[str, int]) -> frozenset[int]:
    if "weights" in bag:
        return Weighted({index[name]: Fraction(weight) for name, weight in bag["weights"].items()})
    return frozenset(map(index.__getitem__, bag["cover"]))


def _tree(result: Result) -> Decomposition:
    instance, nodes = result.problem.instance, {bag["id"]: at for at, bag in enumerate(result.bags)}
    bags = [frozenset(map(instance.vertex_index.__getitem__, bag["vertices"])) for bag in result.bags]
    covers = [_cover(bag, instance.edge_index) for bag in result.bags if "cover" in bag]
    parents = [None if bag["parent"] is None else nodes[bag["parent"]] for bag in result.bags]
    return Decomposition(bags, parents, covers or None)
