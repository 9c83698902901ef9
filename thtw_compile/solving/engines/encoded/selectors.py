"""One solver for a program under many subsets of its rules: each rule holds only where its selector is assumed."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pysat.solvers import Solver

from ....grounding.ground import FALSE, TRUE, Ground
from ....grounding.grounder import ground
from ....grounding.integers import in_digits
from ....model.errors import SolverError
from ....model.problem import Limits
from ....model.program import Program, Relations
from ....model.rationals import JustBelow
from ....model.rules import Atom, Item, Not, Or, Predicate, Rule
from ....targets.python_sat import INCREMENTAL, TAUTOLOGY
from ....targets.sat.cnf import Cnf
from ....targets.sat.session import clause_lists, has_empty_clause, is_satisfiable, outputs_of

_MOST_FOR_MINISAT = 7  # vertices; it is the quickest on easy formulas


def selective(program: Program, optional: Sequence[Rule]) -> Selective:
    """The program's own rules always hold."""
    sort = range(len(optional))
    selector = Predicate("<selector>", (sort,), (tuple(sort),))
    guarded = (
        replace(rule, formula=Or((Not(Atom(selector, (Item(at, sort),))), rule.formula)))
        for at, rule in enumerate(optional)
    )
    program = replace(program, predicates=(selector, *program.predicates), rules=(*program.rules, *guarded))
    is_rational = any(predicate.is_rational for predicate in program.predicates)
    return (_Smt if is_rational else _Sat)(in_digits(program), optional)


class Selective(ABC):
    def __init__(self, grounded: Ground, optional: Sequence[Rule]) -> None:
        self.ground = grounded
        self._selectors = dict(zip(optional, grounded.blocks[0].variables.tolist(), strict=True))

    def is_feasible(self, rules: Collection[Rule], limits: Limits, literals: Iterable[int] = ()) -> bool:
        """Is there a model of these optional rules, within the limits, in which the literals are true?"""
        selected = (selector if rule in rules else -selector for rule, selector in self._selectors.items())
        return self._solve([*selected, *literals], limits)

    @abstractmethod
    def _solve(self, literals: list[int], limits: Limits) -> bool: ...

    @abstractmethod
    def outputs(self) -> Relations:
        """Of the last model."""

    @abstractmethod
    def values(self, variables: Sequence[int]) -> list[int]:
        """For each, the literal that is true in the last model."""


class _Sat(Selective):
    def __init__(self, program: Program, optional: Sequence[Rule]) -> None:
        super().__init__(ground(program), optional)
        self._cnf, self._loaded = Cnf(self.ground), 0
        is_small = len(program.instance.vertices) <= _MOST_FOR_MINISAT
        self._solver = Solver(name="minisat22" if is_small else INCREMENTAL[0], bootstrap_with=[TAUTOLOGY])
        self._has_empty_clause = has_empty_clause(self._cnf)

    def _solve(self, literals: list[int], limits: Limits) -> bool:
        literals += [self._cnf.at_most(cost, math.floor(most)) for cost, most in limits.items()]
        if self._has_empty_clause or FALSE in literals:
            return False
        self._solver.append_formula(clause_lists(self._cnf.sections[self._loaded :]))
        self._loaded = len(self._cnf.sections)
        return is_satisfiable(self._solver, [literal for literal in literals if literal != TRUE])

    def outputs(self) -> Relations:
        return outputs_of(self._cnf, self._solver.get_model())

    def values(self, variables: Sequence[int]) -> list[int]:
        model = self._solver.get_model()
        return [model[x - 1] if x <= len(model) else -x for x in variables]


class _Smt(Selective):
    def __init__(self, program: Program, optional: Sequence[Rule]) -> None:
        from io import BytesIO

        import z3
        from pysmt.environment import Environment

        from ....targets.smt.smtlib import write_assertions
        from ....targets.smt.terms import Terms

        with Environment() as environment:
            self._terms = Terms(program, environment.formula_manager)
            write_assertions(self._terms, program.instance, program.costs, text := BytesIO())
        super().__init__(self._terms.ground, optional)
        self._z3, self._solver = z3, z3.SimpleSolver()
        self._solver.from_string(text.getvalue().decode())

    def _solve(self, literals: list[int], limits: Limits) -> bool:
        if FALSE in literals:
            return False
        z3 = self._z3
        assumed = [z3.Bool(f"x{x}") if x > 0 else z3.Not(z3.Bool(f"x{-x}")) for x in literals if x != TRUE]
        for cost, most in limits.items():
            symbol, value = z3.Real(self._terms.costs[cost].symbol_name()), z3.RealVal(str(most))
            assumed.append(symbol < value if isinstance(most, JustBelow) else symbol <= value)
        if (verdict := self._solver.check(assumed)) == z3.unknown:
            raise SolverError(f"z3 gave up: {self._solver.reason_unknown()}")
        self._model: Any = self._solver.model() if verdict == z3.sat else None
        return verdict == z3.sat

    def outputs(self) -> Relations:
        from ....targets.smt.answers import outputs_of

        def value(x: int) -> Fraction:
            return Fraction(self._model.eval(self._z3.Real(f"r{x}"), model_completion=True).as_string())

        return outputs_of(self._terms.readings, self._is_true, self._terms.numbers.readings, value)

    def values(self, variables: Sequence[int]) -> list[int]:
        return [x if self._is_true(x) else -x for x in variables]

    def _is_true(self, x: int) -> bool:
        return self._z3.is_true(self._model.eval(self._z3.Bool(f"x{x}"), model_completion=True))
