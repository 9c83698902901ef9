"""The paper's approximation of load-c treewidth, by plain treewidth on a graph in which heavy vertices are cliques."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..model.decomposition import Decomposition, Elimination
from ..model.instance import Instance
from ..model.problem import Problem

# Given a problem with nothing heavy and a limit on its width: a tree within the limit, or None if there is none.
Decide = Callable[[Problem], Decomposition | None]


@dataclass(frozen=True)
class TwinGraph:
    """The lemma's G': each heavy vertex has k + 1 images, and each light one has one."""

    instance: Instance
    images: list[range]  # by vertex of G
    originals: list[int]  # by vertex of G'

    @classmethod
    def of(cls, problem: Problem, k: int) -> TwinGraph:
        images: list[range] = []
        originals: list[int] = []
        for v in range(len(problem.instance.vertices)):
            images.append(range(len(originals), len(originals) + (k + 1 if v in problem.heavy else 1)))
            originals += [v] * len(images[v])
        # A hyperedge stands for the clique on its vertices.
        cliques = [*problem.instance.edges, *((v,) for v in sorted(problem.heavy))]
        edges = ([image for v in clique for image in images[v]] for clique in cliques)
        return cls(Instance.hypergraph(map(str, range(len(originals))), edges), images, originals)

    def map_back(self, tree: Decomposition) -> Decomposition:
        """Make the tree discrete: a bag keeps a vertex only if it holds all its images."""
        bags = [
            frozenset(v for v in {self.originals[u] for u in bag} if all(image in bag for image in self.images[v]))
            for bag in tree.bags
        ]
        return Decomposition(bags, tree.parents)


def twin_graph_size(problem: Problem, k: int) -> int:
    """At least the number of edges of G', without building it."""
    sizes = (len(edge) + k * len(problem.heavy.intersection(edge)) for edge in problem.instance.edges)
    return (sum(size * size for size in sizes) + len(problem.heavy) * (k + 1) ** 2) // 2


def approximate(problem: Problem, k: int, c: int, decide: Decide) -> Elimination | None:
    """The theorem: load at most c and width at most ck + k, or None, which proves that load c needs width above k."""
    if c == 0 and problem.heavy:
        return None  # The theorem needs c >= 1: at c = 0 a bag of G' has room for all the images of a vertex.
    # No bag of width k has more heavy vertices than this, so the question is the same and the answer narrower.
    c = min(c, len(problem.heavy), k + 1)
    twins = TwinGraph.of(problem, k)
    tree = decide(Problem(twins.instance, objective=(), limits={"width": c * k + k}))
    return None if tree is None else twins.map_back(tree).elimination(problem)
