"""Holds a tree from a file against a spec. Rules speak of an elimination, and the file may have none.

The tree is wrong if a rule fails on its nodes as they are, or under every elimination. It is right if, besides, some
elimination meets all rules. Otherwise there is no verdict.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from ..model.decomposition import Decomposition, Elimination
from ..model.problem import Problem
from ..model.rules import Atom, Constant, CostValue, Formula, Number, Rule
from ..model.walk import conjuncts, copy, parts
from .answers import Verdict, excess, judge
from .nodes import NeedsElimination, Nodes
from .precedences import is_precedence, pairs, peeled
from .shapes import branching, from_each_end, is_tree_of
from .violations import Inspection

_MOST_PAIRS = 2_000_000


@dataclass(frozen=True)
class Finding:
    elimination: Elimination
    costs: dict[str, int]
    violation: str | None = None
    doubt: str | None = None  # why there is no verdict


def judge_tree(
    problem: Problem, tree: Decomposition, ids: Sequence[object], first: Elimination, is_stated: bool
) -> Finding:
    """The tree is a decomposition, and `first` an elimination of it. If the file states that one, no other counts."""
    verdict = _verdict(problem, tree, first)
    if problem.is_plain or (is_stated and verdict.violation):
        return Finding(first, verdict.costs, verdict.violation)
    rules = [replace(rule, formula=part) for rule in problem.spec.rules for part in conjuncts(rule.formula)]
    nodes = Nodes(problem, tree, ids, first.chosen, verdict.costs)
    settled = {name: verdict.costs[name] for name in ("width", "load")}
    for name, cost in () if is_stated else problem.spec.costs.items():
        with suppress(NeedsElimination):
            settled[name] = nodes.cost(name, cost)
    for rule in rules:
        # A stated elimination has seen every bag that matters, but not the shape, nor every cover.
        with suppress(NeedsElimination):
            if (not is_stated or nodes.is_path(rule.formula) or "cover" in _names(rule.formula)) and (
                violation := nodes.violation(rule)
            ):
                return Finding(first, verdict.costs | settled, violation)
    if violation := excess(settled, {name: most for name, most in problem.limits.items() if name in settled}):
        return Finding(first, verdict.costs | settled, violation)

    in_order = [rule for rule in rules if is_precedence(rule.formula)]
    sees_shape = _sees_shape(problem, rules)
    doubt = None
    for rooted, elimination in _eliminations(problem, tree, first, in_order, is_stated):
        if elimination is None:
            broken = next(Inspection(problem, first).violations(*in_order))
            why = "and no other elimination of these bags has the order asked for"
            return Finding(first, verdict.costs | settled, f"{broken.describe(problem.instance)}, {why}")
        other = verdict if elimination is first else _verdict(problem, tree, replace(elimination, chosen=first.chosen))
        if not (other.violation or (sees_shape and not is_tree_of(problem, rooted, elimination))):
            return Finding(elimination, other.costs | settled)
        doubt = doubt or other.violation or "the rules hold, but of the same bags in a tree of another shape"
    start = "under the file's elimination" if is_stated else "the file has no elimination; under one that fits its bags"
    return Finding(first, verdict.costs | settled, doubt=f"cannot judge this tree: {start}, {doubt}")


def _verdict(problem: Problem, tree: Decomposition, elimination: Elimination) -> Verdict:
    verdict = judge(problem, tree, elimination)
    return replace(verdict, violation=verdict.violation or excess(verdict.costs, problem.limits))


def _eliminations(
    problem: Problem, tree: Decomposition, first: Elimination, in_order: list[Rule], is_stated: bool
) -> Iterator[tuple[Decomposition, Elimination | None]]:
    """Each with the tree as it is rooted for it. None says that no elimination meets the rules on the order."""
    yield tree, first
    if is_stated or problem.measure.has_special_condition:
        return
    preferred: Sequence[int] = ()
    wanted = list(islice(pairs(problem.instance, (rule.formula for rule in in_order)), _MOST_PAIRS))
    if 0 < len(wanted) < _MOST_PAIRS:
        yield tree, (elimination := peeled(tree, len(problem.instance.vertices), wanted))
        preferred = elimination.ordering if elimination else ()
    for path in from_each_end(tree) if branching(tree) is None else ():
        yield path, path.elimination(problem, preferred)


def _sees_shape(problem: Problem, rules: list[Rule]) -> bool:
    """It takes both the order and the bags to tell a bag's parent. The library's costs are the same for any shape."""
    spec = problem.spec
    bounded = [spec.costs[name] for name in spec.costs.keys() & problem.limits.keys() - spec.library_costs]
    nodes = [*(rule.formula for rule in rules), *bounded]
    return spec.uses("nested") or any({"before", "bag"} <= _names(node, spec.library_costs) for node in nodes)


def _names(node: Formula | Number, but_in: Set[str] = frozenset()) -> set[str]:
    """Of the predicates in it, but for those in these costs."""
    own = copy(node, {}, lambda part: Constant(0) if isinstance(part, CostValue) and part.name in but_in else part)
    return {part.predicate.name for part in parts(own) if isinstance(part, Atom)}
