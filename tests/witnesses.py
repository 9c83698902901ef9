"""Small problems by number, and answers to them by exhaustive search."""

from functools import cache
from itertools import combinations
from types import SimpleNamespace

from brute import components

from thtw_compile.core import _core
from thtw_compile.core.convert import core_problem, from_elimination, piece_problem, to_elimination
from thtw_compile.model.decomposition import Decomposition
from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem


class Reducer:
    """The core's, with Python's problems and answers."""

    def __init__(self, problem):
        self.problem, self.core = problem, core_problem(problem)
        self._reducer = _core.Reducer(self.core)

    def reduce(self, limits):
        reduction = self._reducer.reduce(limits, _core.Budget())

        def lift(answers):
            trees = [from_elimination(each, own.problem) for each, own in zip(answers, reduction.pieces, strict=True)]
            return to_elimination(reduction.lift(trees), self.core)

        return SimpleNamespace(pieces=[piece_problem(self.problem, piece) for piece in reduction.pieces], lift=lift)


def reduce(problem, limits):
    return Reducer(problem).reduce(limits)


def graph(size, pairs, heavy=()):
    return Problem(Instance.graph([f"v{v}" for v in range(size)], pairs), "tw", frozenset(heavy))


def hypergraph(size, edges, heavy=(), measure="ghw"):
    labels = [f"e{e}" for e in range(len(edges))]
    return Problem(Instance.hypergraph([f"v{v}" for v in range(size)], edges, labels), measure, frozenset(heavy))


def answer_within(problem, width, load):
    """An elimination within the limits, or None if there is none."""
    instance = problem.instance
    neighbours = instance.primal_graph()
    unions = {}
    for size in range(min(width, len(instance.edges)) + 1 if problem.has_covers else 0):
        for cover in map(frozenset, combinations(range(len(instance.edges)), size)):
            if len(cover & problem.heavy) <= load:
                unions.setdefault(frozenset(v for e in cover for v in instance.edges[e]), cover)

    def roots(part, border):
        if problem.measure == "hw":
            yield from ((u & (part | border), cover) for u, cover in unions.items() if border <= u and u & part)
            return
        for bag in (border | {v} for v in part):
            if problem.has_covers:
                yield from [(bag, cover) for union, cover in unions.items() if bag <= union][:1]
            elif len(bag) <= width + 1 and len(bag & problem.heavy) <= load:
                yield bag, frozenset()

    @cache
    def subtree(part):
        for bag, cover in roots(part, frozenset().union(*(neighbours[v] for v in part)) - part):
            if all(map(subtree, below := list(components(neighbours, part - bag)))):
                return bag, cover, [subtree(child) for child in below]
        return None

    trees = [subtree(part) for part in components(neighbours, range(len(neighbours)))]
    if None in trees:
        return None
    nodes = [(None, (frozenset(), frozenset(), trees))]
    for at, (_, (_, _, children)) in enumerate(nodes):
        nodes.extend((at, child) for child in children)
    covers = [node[1] for _, node in nodes] if problem.has_covers else None
    return Decomposition([node[0] for _, node in nodes], [at for at, _ in nodes], covers).elimination(problem)
