"""What the reader works out once for each part of a rule, whatever the binding."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import Any

from ..model import rules as r
from ..model.problem import Problem
from ..model.walk import conjunction, conjuncts, copy, free_variables, is_known, is_never_negative, parts
from ..verification.evaluator import Evaluator
from .amounts import Amount
from .demands import Unrecognised
from .normal import ONE, as_number, atoms, conditional, joined, normal, rebound, scaled, times
from .small import MEETINGS, SAME, Meeting, in_meeting, maximal_node

SPARE_BINDINGS = 100_000  # for one rule; it also gets some for each vertex and each member of an edge
BINDINGS_AN_ITEM = 20

OF_NODE = "it depends on which vertex a bag belongs to"
PRESENT = Meeting(-1, True)  # of the node with another member of its bag


class Context:
    """With `recovers`, nothing else in the spec keeps a bag from taking the cover of a maximal one that holds it."""

    def __init__(self, problem: Problem, recovers: bool = False) -> None:
        self.instance, self.measure, self.recovers = problem.instance, problem.measure, recovers
        self._problem = problem
        self.vertices = range(len(self.instance.vertices))
        self.is_elimination = not problem.measure.has_special_condition  # no bag keeps an earlier vertex
        self.evaluator = Evaluator(problem.instance, on_binding=self.count)
        size = len(self.vertices) + sum(map(len, self.instance.edges))
        self._steps, self._most = count(), SPARE_BINDINGS + BINDINGS_AN_ITEM * size
        self._kept: dict[tuple[object, int, object], tuple[Any, Any]] = {}

    @cached_property
    def measured(self) -> dict[str, Amount]:
        """Width and load at a node, where they are whole and mean what they usually do."""
        problem, kind = self._problem, "cover" if self.measure.has_covers else "bag"
        if problem.spec.encoding or self.measure.is_fractional or not self.vertices:
            return {}
        items = {"width": range(self.instance.size(self.measure.heavy_sort)), "load": problem.heavy}
        offsets = {"width": 0 if problem.has_covers else -1, "load": 0}
        return {name: Amount(offsets[name], {(kind, item): 1 for item in items[name]}) for name in items}

    def once(self, work: Callable[..., Any], part: Any, *more: object) -> Any:
        """A part is read again for each binding."""
        if (key := (work, id(part), more)) not in self._kept:
            self._kept[key] = part, work(part, *more)  # the part is kept, so that its id is
        return self._kept[key][1]

    def count(self) -> None:
        if next(self._steps) > self._most:
            raise Unrecognised("it has too many bindings to be read as tests on a bag")

    def evaluated(self, part: Any) -> Any:
        """For `normal`: what the instance settles."""
        with suppress(Unrecognised):
            match part:
                case r.Atom(r.Predicate("bag" | "before" as name), (u, v)) if u == v:
                    return r.Truth(name == "bag")
                case r.And((r.Compare(), r.Compare()) as halves):
                    return joined(r.And, map(self.evaluated, halves))
                case r.Compare("<=", number, most):
                    match scaled(number):
                        case r.Constant(factor), r.Sum(variables, guard, r.Indicator(body)):
                            if most == times(r.Constant(factor), self.evaluated(r.Sum(variables, guard, ONE))):
                                return r.TRUE if factor > 0 else normal(r.Forall(variables, guard, body))
            if is_known(part) and not free_variables(part):
                value = self.evaluator.value(as_number(part), {})
                return r.Truth(bool(value)) if isinstance(part, r.Formula) else r.Constant(value)
        return part

    def cases(self, part: Any, node: r.Variable | None) -> tuple[Any, Any, dict[Meeting, r.Number]] | None:
        """For a part about two items, the node first if it is one: those, and what it is for each way they meet."""
        spoken, found = _spoken(part) | (free_variables(part) & {node}), atoms(part)
        is_plain = self.is_elimination or all(x.predicate.name != "before" and x.arguments[0] is node for x in found)
        if len(spoken) != 2 or not is_plain or any(isinstance(each, r.ChosenNumber) for each in parts(part)):
            return None
        a, b = sorted(spoken, key=lambda x: x is not node)
        cases = {meeting: in_meeting(as_number(part), a, b, meeting) for meeting in (*MEETINGS, SAME)}
        if node and a is node:
            cases[SAME] = copy(cases[SAME], {node: b}) if b.sort == "V" else cases[PRESENT]
        is_settled = all(is_known(each) and node not in free_variables(each) for each in cases.values())
        is_given = all(atom.predicate.name in self.measure.interface for atom in found)
        return (a, b, cases) if is_settled and is_given and (a is node or a.sort == b.sort) else None


def _spoken(part: Any) -> frozenset[Any]:
    free = free_variables(part)
    return frozenset(x for atom in atoms(part) for x in atom.arguments if x in free or isinstance(x, r.Item))


def by_item(formula: r.Or) -> Sequence[r.Formula]:
    """Its options, with those about the same two items as one."""
    groups: dict[object, list[r.Formula]] = {}
    for at, option in enumerate(formula.operands):
        groups.setdefault(spoken if len(spoken := _spoken(option)) == 2 else at, []).append(option)
    return [joined(r.Or, each) for each in groups.values()] if len(groups) > 1 else formula.operands


def with_node(binder: Any, context: Context) -> tuple[r.Variable | None, Any, bool]:
    (tests, term), found = conditional(binder), atoms(binder.body)
    is_free = context.recovers or all(atom.predicate.name != "cover" for atom in found)
    if context.is_elimination and (isinstance(binder, r.Sum) or (is_free and is_never_negative(term))):
        for test in tests:
            if (node := maximal_node(test)) in binder.variables:
                others = [other for other in tests if other is not test]
                return node, rebound(binder, binder.variables, binder.guard, others, term), True
    nodes = {atom.arguments[0] for atom in found if atom.predicate.name in ("bag", "cover")}
    return next((x for x in binder.variables if x in nodes), None), binder, False


def split(binder: Any, node: r.Variable | None, outer: r.Variable | None) -> tuple[Any, r.Formula, r.Formula, Any]:
    """Its variables but the node, their guard, the node's, and the body. That takes what speaks of an outer node."""
    on_node = [test for test in conjuncts(binder.guard) if (node or outer) in free_variables(test)]
    guard, body = conjunction(test for test in conjuncts(binder.guard) if test not in on_node), binder.body
    if on_node and not node:
        if isinstance(binder, r.Max) and not is_never_negative(body):
            raise Unrecognised(OF_NODE)
        if isinstance(binder, r.Product):
            body = r.Add((ONE, r.Multiply(r.Indicator(conjunction(on_node)), r.Add((body, r.Constant(-1))))))
        else:
            tests, term = conditional(binder)
            body = rebound(binder, (), guard, on_node + tests, term).body
    return [x for x in binder.variables if x is not node], guard, conjunction(on_node), body
