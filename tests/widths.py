"""Width measures by their plain definitions, and the width of a witness. A graph is a networkx graph."""

from functools import cache
from itertools import combinations, permutations

import networkx as nx


def cutwidth_of(graph, layout):
    return max((nx.cut_size(graph, layout[:i]) for i in range(1, len(layout))), default=0)


def bandwidth_of(graph, layout):
    return max((abs(layout.index(u) - layout.index(v)) for u, v in graph.edges), default=0)


def pathwidth_of(graph, layout):
    """Each vertex is in the bags from its first neighbour's to its own."""
    bags = ({layout[i], *nx.node_boundary(graph, layout[: i + 1])} for i in range(len(layout)))
    return max(map(len, bags), default=0) - 1


def treedepth_of(graph, parents):
    def ancestors(v):
        return {v} | (ancestors(parents[v]) if v in parents else set())

    assert all(u in ancestors(v) or v in ancestors(u) for u, v in graph.edges)
    return max((len(ancestors(v)) for v in graph), default=0)


def red_degree(graph, parts):
    def is_red(one, other):
        return len({graph.has_edge(u, v) for u in one for v in other}) > 1

    return max((sum(is_red(one, other) for other in parts if other != one) for one in parts), default=0)


def twinwidth_of(graph, contractions):
    parts, width = {v: {v} for v in graph}, 0
    for gone, kept in contractions:
        parts[kept] |= parts.pop(gone)
        width = max(width, red_degree(graph, parts.values()))
    assert len(parts) <= 1
    return width


def middle_set(edges, part):
    return len({v for e in part for v in e} & {v for e in edges if e not in part for v in e})


def tree_width(tree, cut):
    """Of nested lists. Where a node has many children, the worst way to join them counts."""
    children = [leaves(child) for child in tree] if isinstance(tree, list) else []
    unions = (set().union(*some) for size in range(1, len(children) + 1) for some in combinations(children, size))
    return max([*map(cut, unions), *(tree_width(child, cut) for child in tree if isinstance(child, list))], default=0)


def leaves(tree):
    return set().union(*map(leaves, tree)) if isinstance(tree, list) else {tree}


def _best_layout(width_of):
    return lambda graph: min(width_of(graph, list(layout)) for layout in permutations(graph))


def _best_tree(items, cut):
    @cache
    def best(part):
        if len(part) < 2:
            return cut(part)
        halves = (frozenset(some) for size in range(1, len(part) // 2 + 1) for some in combinations(part, size))
        return max(cut(part), min(max(best(half), best(part - half)) for half in halves))

    return best(frozenset(items))


def treedepth(graph):
    @cache
    def depth(vertices):
        components = list(map(frozenset, nx.connected_components(graph.subgraph(vertices))))
        if len(components) == 1:
            return 1 + min(depth(vertices - {v}) for v in vertices)
        return max(map(depth, components), default=0)

    return depth(frozenset(graph))


def twinwidth(graph):
    @cache
    def width(parts):
        merged = (parts - {one, other} | {one | other} for one, other in combinations(parts, 2))
        return max(red_degree(graph, parts), min(map(width, merged), default=0))

    return width(frozenset(frozenset([v]) for v in graph))


def hypergraph_branchwidth(edges):
    return _best_tree(edges, lambda part: middle_set(edges, part))


BRUTE_FORCE = {
    "treedepth": treedepth,
    "pathwidth": _best_layout(pathwidth_of),
    "cutwidth": _best_layout(cutwidth_of),
    "bandwidth": _best_layout(bandwidth_of),
    "carvingwidth": lambda graph: _best_tree(graph, lambda part: nx.cut_size(graph, part)),
    "branchwidth": lambda graph: hypergraph_branchwidth(list(graph.edges)),
    "twinwidth": twinwidth,
}
