"""How large a program would be once ground, in a moment and before any of it is built."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import prod
from typing import TypeGuard

import numpy as np

from ..model.program import Program
from ..model.rules import TRUE, Formula, Not, Table, Variable
from ..model.walk import conjunction, conjuncts, free_variables, parts
from .lowering import lowered
from .normal import AtMostZero, Conjunction, Disjunction, Every, Known, Linear, Normal, Normalizer, Some
from .rationals import parted
from .rows import Facts, Rows

_SAMPLES = 4000
_MOST_FOR_SLOW_TESTS = 1000  # vertices
_COUNTER_CLAUSES = 16  # for each term of a sum; it depends on the bound, which may not be known yet


def estimate_clauses(program: Program, enough: float = 0) -> dict[str, float]:
    """By declaration, rule and cost. If the total is at most `enough` even with most guards ignored, that will do."""
    program = lowered(parted(program).logic)
    rough = _Estimator(program, sampling=False).sections()
    return rough if sum(rough.values()) <= enough else _Estimator(program, sampling=True).sections()


def _is_slow(part: object) -> bool:
    """A distance takes a search of the graph for each sample, and a quantifier a pass over it."""
    return part.is_computed if isinstance(part, Table) else hasattr(part, "variables")


def _is_switch(part: Normal) -> TypeGuard[Known]:
    """As the `i = 1` of `larger` is."""
    is_known = isinstance(part, Known) and not any(map(_is_slow, parts(part.formula)))
    return is_known and [isinstance(x.sort, range) for x in part.free] == [True]


class _Estimator:
    def __init__(self, program: Program, sampling: bool) -> None:
        self._program, self._sampling = program, sampling
        self._facts = Facts(program.instance)
        self._size = cache(self._clauses_and_literals)

    def sections(self) -> dict[str, float]:
        program, normalizer = self._program, Normalizer()
        sizes: dict[str, float] = {}
        for predicate in program.predicates:
            variables = prod(float(len(domain)) for domain in predicate.domains)
            name = f"{'order' if predicate.is_order else 'choose'} {predicate.name}"
            sizes[name] = variables * len(predicate.domains[0]) / 3 if predicate.is_order else variables
        for rule in program.rules:
            sizes[rule.name] = sizes.get(rule.name, 0) + self._clauses(normalizer.formula(rule.formula))
        for name, cost in program.costs.items():
            peaks = normalizer.peaks(cost)
            sizes[f"cost {name}"] = sum(self._count(p.variables, p.guard) * self._counter(p.sum) for p in peaks)
        for predicate, definition in program.definitions.items():
            name = f"define {predicate.name}"
            sizes[name] = sizes.get(name, 0) + definition.clauses
        return sizes

    def _clauses(self, node: Normal) -> float:
        """A very long clause counts as many short ones."""
        clauses, literals = self._size(node)
        return max(clauses, literals / 8)

    def _clauses_and_literals(self, node: Normal, case: Formula = TRUE) -> tuple[float, float]:
        """`case` is what is known here of the variables that range over numbers. Some cases never arise."""
        match node:
            case Conjunction():
                sizes = [self._size(part, case) for part in node.parts]
                return sum(clauses for clauses, _ in sizes), sum(literals for _, literals in sizes)
            case Disjunction():
                switches = [Not(part.formula) for part in node.parts if _is_switch(part)]
                case = conjunction([case, *switches])
                if not all(len(self._facts.domain(x, case)) for x in free_variables(tuple(switches))):
                    return 0, 0
                sizes = [self._size(part, case) for part in node.parts]
                return max(1, sum(c for c, _ in sizes if c > 1)), sum(literals for _, literals in sizes)
            case Every() | Some():
                count = self._count(node.variables, node.guard)
                clauses, literals = self._size(node.body, case)
                return count * clauses if isinstance(node, Every) or clauses > 1 else 1, count * literals
            case AtMostZero():
                return self._counter(node.sum), 0
        return 1, 1

    def _counter(self, linear: Linear) -> float:
        counts = [(self._count(term.variables, term.guard), term) for term in linear.terms]
        terms = sum(count for count, _ in counts)
        return terms * min(terms, _COUNTER_CLAUSES) + sum(count * self._clauses(term.fails) for count, term in counts)

    def _count(self, variables: Sequence[Variable], guard: Formula) -> float:
        if self._facts.size("V") > _MOST_FOR_SLOW_TESTS:
            guard = conjunction(test for test in conjuncts(guard) if not any(map(_is_slow, parts(test))))
        count = prod(float(len(self._facts.domain(variable, guard))) for variable in variables)
        tests = [test for test in conjuncts(guard) if len(free_variables(test)) > 1]
        if not (self._sampling and tests and count):
            return count
        free = sorted(free_variables(tuple(tests)), key=lambda variable: variable.name)
        domains = {variable: self._facts.domain(variable, guard) for variable in free}
        if not all(map(len, domains.values())):
            return 0
        random = np.random.default_rng(0)
        rows = Rows({x: random.choice(domain, _SAMPLES) for x, domain in domains.items()}, np.arange(_SAMPLES))
        passed = np.all([self._facts.holds(test, rows) for test in tests], axis=0).sum()
        return min(count * max(1, int(passed)) / _SAMPLES, self._facts.fanout(variables, guard))
