"""z3 with its own optimisation, and cvc5, through pysmt, with one bound at a time."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from io import BytesIO
from typing import Any

from pysmt.environment import Environment

from ...model.errors import SolverError
from ...model.problem import Limits
from ...model.program import Program, Relations
from ...model.rationals import JustBelow
from ..protocol import Session, Size
from .answers import outputs_of
from .smtlib import write_assertions
from .terms import Terms


class _SmtSession(Session):
    def __init__(self, program: Program) -> None:
        self._environment = Environment()
        self._terms = Terms(program, self._environment.formula_manager)

    def _outputs(self, is_true: Callable[[int], bool], value: Callable[[int], Fraction]) -> Relations:
        return outputs_of(self._terms.readings, is_true, self._terms.numbers.readings, value)


class Z3Session(_SmtSession):
    """z3 parses text far faster than pysmt hands it terms."""

    def __init__(self, program: Program) -> None:
        import z3

        super().__init__(program)
        text = BytesIO()
        with self._environment:
            self.sizes = write_assertions(self._terms, program.instance, program.costs, text)
        self._z3 = z3
        self._assertions = z3.parse_smt2_string(text.getvalue().decode())
        self._symbol = z3.Real if self._terms.logic == "QF_LRA" else z3.Int
        self._costs = {name: self._symbol(symbol.symbol_name()) for name, symbol in self._terms.costs.items()}

    def decide(self, limits: Limits) -> Relations | None:
        return self._check(self._z3.Optimize(), limits)  # on these formulas it beats Solver, even with no objective

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: Callable[[Relations], None]) -> None:
        optimizer = self._z3.Optimize()
        if lower is not None:
            optimizer.add(self._costs[cost] >= lower)
        optimizer.minimize(self._costs[cost])
        failures: list[BaseException] = []

        def report(model: Any) -> None:
            try:
                found(self._read(model))
            except Exception as error:  # z3 would swallow it
                failures.append(error)

        optimizer.set_on_model(report)
        outputs = self._check(optimizer, limits)
        if failures:
            raise failures[0]
        if outputs is not None:
            found(outputs)

    def _check(self, solver: Any, limits: Limits) -> Relations | None:
        solver.add(self._assertions)
        for cost, most in limits.items():
            symbol = self._costs[cost]
            value = symbol.sort().cast(str(most))
            solver.add(symbol < value if isinstance(most, JustBelow) else symbol <= value)
        verdict = solver.check()
        if verdict == self._z3.unknown:
            raise SolverError(f"z3 gave up: {solver.reason_unknown()}")
        return self._read(solver.model()) if verdict == self._z3.sat else None

    def _read(self, model: Any) -> Relations:
        z3 = self._z3
        return self._outputs(
            lambda x: z3.is_true(model.eval(z3.Bool(f"x{x}"), model_completion=True)),
            lambda x: Fraction(model.eval(self._symbol(f"r{x}"), model_completion=True).as_string()),
        )


class PysmtSession(_SmtSession):
    def __init__(self, program: Program, solver: str) -> None:
        super().__init__(program)
        terms, manager = self._terms, self._terms.manager
        formulas = [term for block in terms.ground.blocks if block.predicate.is_order for term in terms.order(block)]
        formulas += [term for cost in program.costs for term in terms.cost(cost)]
        formulas += terms.numbers.assertions
        for section in terms.ground.sections:
            formulas += terms.inequalities(section)
            formulas += [manager.Or(map(terms.literal, row)) for rows in section.clauses for row in rows.tolist()]
        self.sizes = [Size("all", terms.ground.variables, len(formulas))]
        with self._environment:
            self._solver = self._environment.factory.Solver(name=solver, logic=terms.logic)
            for formula in formulas:
                self._solver.add_assertion(formula)

    def decide(self, limits: Limits) -> Relations | None:
        terms, solver = self._terms, self._solver
        with self._environment:
            solver.push()
            for cost, most in limits.items():
                solver.add_assertion(terms.at_most(cost, most))
            # pysmt raises where the solver does not know.
            outputs = self._read() if solver.solve() else None
            solver.pop()
        return outputs

    def _read(self) -> Relations:
        terms, value = self._terms, self._solver.get_py_value
        return self._outputs(lambda x: value(terms.literal(x)), lambda x: Fraction(value(terms.numbers.symbols[x])))
