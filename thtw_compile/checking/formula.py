"""An encoding or a spec on one instance, in a solver that can be asked about its rules one by one."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ..language.encoding import link
from ..language.marks import predicates_in
from ..language.sources import Sources, built_in
from ..language.spec import restates_before
from ..model.bag_model import BagModel
from ..model.problem import MEASURED, Limits, Problem, Spec
from ..model.program import Program
from ..model.rules import Not, Rule, Table, Variable
from ..model.walk import is_compound
from ..solving.engines.encoded.programs import check_size
from ..solving.engines.encoded.selectors import selective
from ..solving.engines.encoded.symmetry import Symmetry
from ..solving.shortcuts import with_sound_hints
from .instances import Case
from .sides import Side

_SURELY_SMALL = 9  # vertices


class _Linked(NamedTuple):
    problem: Problem
    program: Program  # with the rules that are not under test
    rules: Sequence[Rule]  # those that are
    conditions: Sequence[Rule] = ()  # that their solutions must meet


class Formula:
    def __init__(self, side: Side, case: Case, is_for_blame: bool = False) -> None:
        """For blame, any rule can be left out, and an encoding has the costs `measured_width` and `measured_load`."""
        self.side, self.case = side, case
        self.problem, program, rules, conditions = (_encoding if side.is_encoding else _spec)(side, case)
        stated = {rule.position for rule in self.problem.spec.rules}  # as an `exact` one is beside foreign rules
        always = ("require", "exact") if side.is_encoding else ("require",)
        self.required = [rule for rule in rules if rule.role in always or rule.position in stated]
        costs = {name: program.costs[name] for name in (*self.problem.measure.costs, *self.problem.spec.costs)}
        interface = (program.outputs[name].formula for name in self.problem.measure.interface)
        formulas = (rule.formula for rule in (*program.rules, *self.required))
        self.predicates = predicates_in(*formulas, *interface, *costs.values())  # the others are auxiliary

        redundant = (rule for rule in rules if rule.role == "redundant")
        self.negations = {rule: _negated(rule) for rule in redundant if predicates_in(rule.formula) <= self.predicates}
        self.marked = [rule for rule in rules if rule not in self.required and rule not in self.negations]
        # Each graph of ours also comes with nothing heavy, and the same solutions need no second test.
        self.tests_solutions = is_for_blame or not case.heavy or bool(case.origin) or side.solutions_see_heavy
        self.violations = [_negated(rule) for rule in conditions if self.tests_solutions or rule.name == "load"]

        optional = [*self.marked, *self.negations.values(), *self.violations]
        if is_for_blame:
            optional += self.required
        else:
            program = replace(program, rules=(*program.rules, *self.required), costs=costs)
        if len(case.instance.vertices) > _SURELY_SMALL:
            check_size(replace(program, rules=(*program.rules, *optional)), BagModel(has_bags=False), None)
        self.solver = selective(program, optional)
        self._auxiliaries = {each.name for each in program.predicates if each not in self.predicates}

    @cached_property
    def variables(self) -> list[int]:
        """Those of the predicates that are not auxiliary. An integer's digits begin with its name."""
        names = {each.name for each in self.predicates if not each.is_rational} - self._auxiliaries
        blocks = (each for each in self.solver.ground.blocks if each.predicate.name.split()[0] in names)
        return [x for block in blocks for x in block.variables[block.variables > 0].tolist()]

    def admits(
        self,
        rules: Iterable[Rule] = (),
        limits: Limits | None = None,
        literals: Iterable[int] = (),
        without: Collection[Rule] = (),
    ) -> bool:
        """Is there a solution of the required rules and these?"""
        own = self.problem.limits
        tightest = {**own, **{cost: min(most, own.get(cost, most)) for cost, most in (limits or {}).items()}}
        return self.solver.is_feasible({*self.required, *rules}.difference(without), tightest, literals)

    def limits(self, values: Iterable[Any]) -> Limits:
        """On the costs of the objective."""
        pairs = zip(self.problem.objective, values, strict=True)
        return {cost: Fraction(value) if self.problem.is_fractional(cost) else value for cost, value in pairs}


def _encoding(side: Side, case: Case) -> _Linked:
    """The conditions are a spec beside it. One on a cost is needless where the encoding has its very definition."""
    before = "order" if restates_before(side.declarations["before"]) else "relation"
    definitions = (built_in(f"definitions/{name}.thtw") for name in (side.measure, before))
    problem = replace(side.example, instance=case.instance, heavy=case.heavy)
    spec = replace(side.problem(case, *definitions, is_linked=False).spec, encoding=problem.spec.encoding)
    is_ours = os.path.samefile(side.path, built_in(f"{side.measure}.thtw"))  # only that is given `Contractible`
    symmetry = Symmetry(replace(problem, spec=Spec()) if is_ours else problem)
    program = link(replace(problem, spec=spec), symmetry.named, Sources(problem.spec.files))
    conditions, rules = _parted(program, spec.rules)
    as_defined = [cost for cost in MEASURED if _are_alike(program.costs[cost], program.costs[f"measured_{cost}"], {})]
    program = replace(program, rules=(), outputs={name: program.outputs[name] for name in problem.measure.interface})
    return _Linked(problem, program, rules, [rule for rule in conditions if rule.name not in as_defined])


def _spec(side: Side, case: Case) -> _Linked:
    """Its solutions are what its rules say, so there are no conditions."""
    problem = with_sound_hints(side.problem(case), True)
    spec = problem.spec
    exact = (rule for rule in spec.marked if rule.role == "exact" and rule not in spec.rules)
    stated = (*spec.rules, *spec.hints, *exact)
    program = link(replace(problem, spec=replace(spec, rules=stated, hints=())), None)
    rules, others = _parted(program, stated)
    return _Linked(problem, replace(program, rules=tuple(others)), rules)


def _parted(program: Program, stated: Iterable[Rule]) -> tuple[list[Rule], list[Rule]]:
    """The program's rules that stem from these, and the others."""
    places = {rule.position for rule in stated}
    return [r for r in program.rules if r.position in places], [r for r in program.rules if r.position not in places]


def _negated(rule: Rule) -> Rule:
    return replace(rule, formula=Not(rule.formula))


def _are_alike(one: Any, other: Any, names: dict[Variable, Variable]) -> bool:
    """The same but for their variables. `names` pairs those, as their binders are met."""
    if type(one) is not type(other):
        return False
    if isinstance(one, Variable):
        return one.sort == other.sort and names.setdefault(one, other) is other
    if isinstance(one, Table):
        return vars(one) == vars(other)
    if is_compound(one):
        return _are_alike(tuple(vars(one).values()), tuple(vars(other).values()), names)
    if isinstance(one, tuple):
        return len(one) == len(other) and all(_are_alike(a, b, names) for a, b in zip(one, other, strict=True))
    return one == other
