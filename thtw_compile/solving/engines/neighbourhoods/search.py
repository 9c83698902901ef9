"""From one elimination to the next: each step has the solver meet one more soft constraint, and violate no new one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import inf, prod
from random import Random
from time import process_time

from pysat.solvers import Solver

from ....core.heuristics import from_ordering
from ....grounding.grounder import ground
from ....language.encoding import link
from ....model import rules as r
from ....model.problem import Limits, Problem, below
from ....model.program import Program, Relations
from ....targets.sat.cnf import Cnf
from ....targets.sat.session import clause_lists, has_empty_clause, outputs_of
from ....verification.violations import Inspection, Violation
from ...answers import Answer, judged
from ...context import Context
from ...messages import Found
from ...store import Goal
from .program import is_inside, window_program
from .soft import SoftConstraints, excused
from .window import Window

_STEP_SECONDS = 0.25  # the windows' size follows the time that they take
_SIZES = (4, 10, 60)  # the least, the first and the most free vertices
_CONFLICTS = 5000  # for one window
_LARGEST_SEPARATOR = 80
_WHOLE_CHOICE = 3000  # atoms; of a larger choice, only the part at the window is free
_MOST_VIOLATIONS = 20_000  # of one rule


class NeighbourhoodSearch:
    def __init__(self, context: Context) -> None:
        self._context, self._problem, self._rng = context, context.problem, Random(context.settings.seed)
        self._plain = link(Problem(context.problem.instance, context.problem.measure), None)
        self._soft = SoftConstraints(context.problem)
        self._size = float(_SIZES[1])
        self._quickest = inf  # of the steps so far: what one costs however small its window
        self._current: Answer | None = None
        self._best: Answer | None = None  # in the store, when it last looked

    def step(self, goal: Goal) -> bool:
        """False if there is nothing to work on yet."""
        context = self._context
        if (best := context.store.best(goal.limits, goal.objective)) and best is not self._best:
            self._best = best
            self._consider(best, goal)
        if context.starts:
            context.starts.sort(key=lambda start: -start.costs["width"])
            start = context.starts.pop()
            del context.starts[:-2]
            self._consider(self._completed(start, goal) if self._problem.spec.choices else start, goal)
        elif self._current is None or self._problem.measure.has_special_condition:
            return False
        else:
            self._move(self._current, goal)
        return True

    def _completed(self, start: Answer, goal: Goal) -> Answer:
        """With the best choices for its elimination, if there are any."""
        whole = {choice: choice for choice in self._problem.spec.choices}
        window, limits = Window(start.elimination), dict(goal.limits)
        if start.violation:
            found = self._solve(window, whole, [*self._soft.rules, *self._soft.within(limits)])
            if found is None:
                return start
            start = found
        for cost in goal.objective:
            stride = 1
            while stride and cost in self._problem.spec.costs:
                tighter = self._soft.within({**limits, cost: start.costs[cost] - stride})
                found = self._solve(window, whole, [*self._soft.rules, *tighter])
                start, stride = (start, stride // 4) if found is None else (found, 4 * stride)
            limits[cost] = start.costs[cost]
        return start

    def _move(self, current: Answer, goal: Goal) -> None:
        rng, inspection = self._rng, Inspection(self._problem, current.elimination, current.costs)

        def violations_of(rules: Sequence[r.Rule]) -> dict[r.Rule, list[Violation]]:
            return {rule: list(islice(inspection.violations(rule), _MOST_VIOLATIONS)) for rule in rules}

        violations = violations_of([*self._soft.rules, *self._soft.within(goal.limits)])
        if not any(violations.values()):
            held, lowered = self._target(current, goal)
            violations |= violations_of([*self._soft.within(held), *self._soft.within(lowered)])
        if not (broken := [each for each in violations.values() if each]):
            self._context.receive(wait=True)  # the cost is a maximum over nothing
            return
        focus = rng.choice(rng.choice(broken))
        window = Window.around(self._context.core, current.elimination, focus.vertices(), round(self._size), rng)
        if len(window.separator) > _LARGEST_SEPARATOR:
            window = Window(current.elimination)
        mends_all = rng.random() < 0.5  # in the window

        def is_excused(violation: Violation) -> bool:
            named = {v for x, v in violation.witness.items() if x.sort == "V"}
            return violation is not focus and not (mends_all and named & window.free)

        rules = [excused(rule, list(filter(is_excused, own))) for rule, own in violations.items()]
        start = process_time()
        found = self._solve(window, {each: self._part(each, window) for each in self._problem.spec.choices}, rules)
        self._quickest = min(self._quickest, seconds := process_time() - start)
        is_slow = seconds > _STEP_SECONDS + 2 * self._quickest
        change = 0.8 if is_slow else 1.15 if found is None else 1
        self._size = min(max(self._size * change, _SIZES[0]), _SIZES[-1])
        if found is not None:
            self._current = found
            self._consider(self._trimmed(found), goal)

    def _target(self, current: Answer, goal: Goal) -> tuple[Limits, Limits]:
        """Mostly to lower the first cost, and else a later one with those before it held."""
        stage = 0 if self._rng.random() < 0.7 else self._rng.randrange(len(goal.objective))
        held = {cost: current.costs[cost] for cost in goal.objective[: stage + 1]}
        return held, {goal.objective[stage]: below(current.costs[goal.objective[stage]])}

    def _part(self, choice: r.Predicate, window: Window) -> r.Predicate:
        if choice.is_order or "V" not in choice.sorts or prod(map(len, choice.domains)) <= _WHOLE_CHOICE:
            return choice
        at = choice.sorts.index("V")
        chosen = sorted({items[at] for items in window.elimination.chosen.get(choice.name, ())})
        near = window.free | window.separator | {*self._rng.sample(chosen, min(len(chosen), len(window.free)))}
        domain = tuple(v for v in choice.domains[at] if v in near)
        return replace(choice, domains=(*choice.domains[:at], domain, *choice.domains[at + 1 :]))

    def _solve(self, window: Window, choices: dict[r.Predicate, r.Predicate], rules: list[r.Rule]) -> Answer | None:
        program = window_program(self._plain, window, choices, rules)
        self._context.note_call()
        outputs = solution(program, _CONFLICTS if window.free else 10 * _CONFLICTS)
        if outputs is None:
            return None
        chosen = {}
        for part in choices.values():
            domains = list(map(set, part.domains))
            kept = (items for items in window.elimination.chosen.get(part.name, ()) if not is_inside(items, domains))
            chosen[part.name] = {*kept, *outputs[part.name]}
        return self._posted(judged(self._problem, replace(window.filled(outputs), chosen=chosen)))

    def _trimmed(self, found: Answer) -> Answer:
        """A solver fills bags for no reason."""
        elimination = from_ordering(self._problem, self._context.model, found.elimination.ordering)
        return self._posted(judged(self._problem, replace(elimination, chosen=found.elimination.chosen)))

    def _posted(self, answer: Answer) -> Answer:
        if not answer.violation and self._context.post(Found(answer)):
            self._best = answer
        return answer

    def _consider(self, answer: Answer, goal: Goal) -> None:
        if self._current is None or self._rank(answer, goal) <= self._rank(self._current, goal):
            self._current = answer

    def _rank(self, answer: Answer, goal: Goal) -> list[int]:
        broken = Inspection(self._problem, answer.elimination, answer.costs).counts() if answer.violation else {}
        excess = sum(max(0, answer.costs[cost] - most) for cost, most in goal.limits.items())
        return [sum(broken.values()), excess, *answer.rank(goal.objective)]


def solution(program: Program, conflicts: int) -> Relations | None:
    """None proves nothing."""
    cnf = Cnf(ground(program))
    cnf.impose({})
    if has_empty_clause(cnf):
        return None
    with Solver(name="cadical195") as solver:
        solver.configure({"phase": 0})  # small bags first
        solver.append_formula(clause_lists(cnf.sections))
        solver.conf_budget(conflicts)
        return outputs_of(cnf, solver.get_model()) if solver.solve_limited() else None
