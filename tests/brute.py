"""Random tiny problems, and their true fronts straight from the definitions."""

from functools import cache
from itertools import combinations

from thtw_compile.model.instance import Instance
from thtw_compile.model.problem import Problem
from thtw_compile.verification.conditions import find_violation, measure

WHOLE_MEASURES = ("tw", "ghw", "hw")  # fhw has its own oracle, in test_fractional.py


def random_problem(rng, measure="tw", most=8, **fields):
    n = rng.randint(1, most)
    names = [f"v{v}" for v in range(n)]
    if measure == "tw":
        density = rng.uniform(0.15, 0.8)
        instance = Instance.graph(names, [pair for pair in combinations(range(n), 2) if rng.random() < density])
    else:
        edges = [rng.sample(range(n), min(n, rng.choice((2, 2, 2, 3, 3, 4)))) for _ in range(rng.randint(1, most + 1))]
        edges += [[v] for v in range(n) if not any(v in edge for edge in edges)]
        instance = Instance.hypergraph(names, edges, [f"e{e}" for e in range(len(edges))])
    share = rng.choice((0.3, 0.5, 0.7))
    heavy = frozenset(i for i in range(n if measure == "tw" else len(instance.edges)) if rng.random() < share)
    return Problem(instance, measure, heavy, **fields)


def checked_costs(problem, elimination):
    """(width, load) of an elimination, which must be valid."""
    tree = elimination.tree()
    assert sorted(elimination.ordering) == list(range(len(problem.instance.vertices)))
    assert find_violation(problem, tree) is None, find_violation(problem, tree)
    costs = measure(problem, tree)
    return costs["width"], costs["load"]


def covers(problem, width, load):
    edges = range(len(problem.instance.edges))
    return {
        frozenset(v for e in cover for v in problem.instance.edges[e])
        for size in range(min(width, len(edges)) + 1)
        for cover in combinations(edges, size)
        if len(problem.heavy.intersection(cover)) <= load
    }


def components(neighbours, vertices):
    left = set(vertices)
    while left:
        part = [left.pop()]
        for v in part:
            part.extend(neighbours[v] & left)
            left -= neighbours[v]
        yield frozenset(part)


def has_ordering(neighbours, passes):
    """Is there an elimination ordering whose every bag passes the test?"""

    @cache
    def can_go_first(gone):
        for part in components(neighbours, gone):
            outside = frozenset().union(*(neighbours[v] for v in part)) - part
            if not any(passes(outside | {v}) and can_go_first(part - {v}) for v in part):
                return False
        return True

    return can_go_first(frozenset(range(len(neighbours))))


def is_feasible(problem, width, load):
    neighbours = problem.instance.primal_graph()
    if problem.measure == "tw":
        return has_ordering(neighbours, lambda bag: len(bag) <= width + 1 and len(bag & problem.heavy) <= load)
    unions = covers(problem, width, load)
    if problem.measure == "ghw":
        return has_ordering(neighbours, cache(lambda bag: any(bag <= union for union in unions)))

    @cache
    def decomposes(part):
        border = frozenset().union(*(neighbours[v] for v in part)) - part
        return any(
            border <= union and union & part and all(map(decomposes, components(neighbours, part - union)))
            for union in unions
        )

    return all(map(decomposes, components(neighbours, range(len(neighbours)))))


def front(problem):
    """The (width, load) pairs that no other beats, smallest width first. Limits and rules are ignored."""
    points, load = [], len(problem.heavy) + 1
    for width in range(len(problem.instance.vertices) + 1):
        before = load
        while load > 0 and is_feasible(problem, width, load - 1):
            load -= 1
        if load < before:
            points.append((width, load))
    return points
