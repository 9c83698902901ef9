"""Instances from the objects that callers hold. They are known by their traits, so no library of theirs is imported."""

from __future__ import annotations

import logging
from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from itertools import chain, combinations
from typing import Any

from ..formats.source import MAX_VERTICES, shown
from ..model.errors import InputError
from ..model.instance import Instance

log = logging.getLogger(__name__)

Arc = tuple[int, int]


def instance_of(origin: Any, moralize: bool | None) -> tuple[Instance, Sequence[object]]:
    """With the caller's own object for each vertex."""
    if isinstance(getattr(origin, "nodes", None), Iterable) and hasattr(origin, "edges"):
        is_directed = hasattr(origin, "pred")
        check_directed(is_directed, moralize)
        number = _numbered(origin.nodes)
        arcs = [(number[u], number[v]) for u, v, *_ in origin.edges]
        if is_directed and moralize is None and _is_immoral_dag(arcs):
            log.warning(
                "this directed graph is read without its directions; if it is a Bayesian network, "
                "moralize=True joins the parents of each node, and if not, moralize=False says so"
            )
        return _graph(number, arcs, moralize)
    if hasattr(origin, "columns"):
        raise InputError("a data frame may hold edges or a matrix: give its itertuples(index=False) or its to_numpy()")
    if len(getattr(origin, "shape", ())) > 1:  # first, since SciPy's DOK format is a dict
        return _pattern(origin, moralize)
    if isinstance(origin, Mapping) and not isinstance(origin, Set):  # networkx's `graph.edges` is both
        check_directed(False, moralize)
        return _hypergraph(origin)
    if isinstance(origin, Iterable) and not isinstance(origin, bytes):
        pairs = [_pair(edge[:2] if isinstance(origin, Mapping) else edge) for edge in _in_order(origin)]
        number = _numbered(chain.from_iterable(pairs))
        return _graph(number, [(number[u], number[v]) for u, v in pairs], moralize)
    kinds = "a path, a networkx graph, a square matrix, a list of edges or a dict of hyperedges"
    raise InputError(f"an instance is {kinds}, not a {type(origin).__name__}")


def check_directed(is_directed: bool, moralize: bool | None) -> None:
    if moralize and not is_directed:
        raise InputError("moralize needs directions: a networkx DiGraph, a matrix, or a list of (parent, child) pairs")


def _graph(vertices: Collection[object], arcs: list[Arc], moralize: bool | None) -> tuple[Instance, Sequence[object]]:
    marriages = (combinations(sorted(parents), 2) for parents in _parents(arcs).values()) if moralize else ()
    return Instance.graph(_names(vertices), chain(arcs, *marriages)), tuple(vertices)


def _parents(arcs: Iterable[Arc]) -> dict[int, set[int]]:
    parents: dict[int, set[int]] = {}
    for parent, child in arcs:
        parents.setdefault(child, set()).add(parent)
    return parents


def _is_immoral_dag(arcs: Iterable[Arc]) -> bool:
    """As for a perfect elimination ordering, it is enough to hold each node's last parent against the others."""
    from graphlib import CycleError, TopologicalSorter

    parents = _parents(arcs)
    try:
        rank = _numbered(TopologicalSorter(parents).static_order())
    except CycleError:
        return False
    return any(len(own - parents.get(max(own, key=rank.__getitem__), set())) > 1 for own in parents.values())


def _pair(edge: Any) -> Sequence[object]:
    ends = _in_order(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | bytes) else []
    if len(ends) == 2 or (len(ends) == 3 and isinstance(ends[2], Mapping)):  # as from `graph.edges(data=True)`
        return ends[:2]
    others = "drop any weights, give hyperedges as a dict such as {'r': [1, 2, 3]}, and a matrix as a NumPy array"
    raise InputError(f"an edge in a list is a pair of vertices, not {shown(edge)}; {others}")


def _hypergraph(named: Mapping[object, Any]) -> tuple[Instance, Sequence[object]]:
    for edge in named.values():
        if isinstance(edge, str) or not isinstance(edge, Iterable):
            raise InputError(f"each edge of a dict is a collection of vertices, not {shown(edge)}")
    edges = {name: _in_order(edge) for name, edge in named.items()}
    number = _numbered(chain.from_iterable(edges.values()))
    if number and number.keys() <= edges.keys():
        arcs = {(name, v) for name, edge in edges.items() for v in edge}
        if all(u != v for u, v in arcs) or all((v, u) in arcs for u, v in arcs):
            log.warning(
                "this dict looks like adjacency lists, but is read as hyperedges, with the keys as their names; "
                "for the graph, load networkx.Graph(the_dict) or a list of edges"
            )
    scopes = ([number[v] for v in edge] for edge in edges.values())
    return Instance.hypergraph(_names(number), scopes, _names(edges)), tuple(number)


def _pattern(matrix: Any, moralize: bool | None) -> tuple[Instance, Sequence[object]]:
    """The graph of the entries, with a loop for each on the diagonal, as from a .mtx file."""
    import numpy as np

    n = matrix.shape[0]
    if tuple(matrix.shape) != (n, n):
        advice = "; if its rows are edges, give its tolist()" * (tuple(matrix.shape[1:]) == (2,))
        raise InputError(f"a matrix must be square, and this one is {' x '.join(map(str, matrix.shape))}{advice}")
    if n > MAX_VERTICES:
        raise InputError(f"{n:,} rows are more than the limit of {MAX_VERTICES:,}")
    if hasattr(matrix, "tocoo"):
        stored = matrix.tocoo()
        rows, columns = stored.row, stored.col
        if zeros := stored.nnz - np.count_nonzero(stored.data):  # a factorisation counts them too
            log.warning("the matrix stores %d zeros, which count as entries; eliminate_zeros() drops them", zeros)
    elif (dense := np.asanyarray(matrix)).dtype.kind in "biufcO":
        rows, columns = dense.nonzero()
    else:
        raise InputError(f"a matrix holds numbers, not {dense.dtype}; if its rows are edges, give its tolist()")
    if moralize:
        return _graph(range(n), list(zip(rows.tolist(), columns.tolist(), strict=True)), moralize)
    keys = np.sort(np.minimum(rows, columns).astype(np.int64) * n + np.maximum(rows, columns))
    edges = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], n))
    is_listed = np.diff(edges, prepend=-1) > 0  # a loop has one end
    begins = np.append(0, is_listed.sum(axis=1).cumsum())
    first, ends = (array("i", part.astype(np.intc).tobytes()) for part in (begins, edges[is_listed]))
    return Instance.packed_graph(tuple(map(str, range(n))), (first, ends)), range(n)


def _in_order(items: Iterable[Any]) -> list[Any]:
    """A set has no order that is the same from run to run."""
    if not isinstance(items, set | frozenset):
        return list(items)
    return sorted(items, key=lambda item: str(_in_order(item) if isinstance(item, frozenset) else item))


def _numbered(vertices: Iterable[object]) -> dict[object, int]:
    try:
        return {v: at for at, v in enumerate(dict.fromkeys(vertices))}
    except TypeError as error:
        raise InputError(f"a vertex must be fit for a set ({error})") from None


def _names(items: Iterable[object]) -> list[str]:
    names = list(map(str, items))
    if len(set(names)) < len(names):
        raise InputError("names are strings, and two of these read the same, as 1 and '1' do")
    return names
