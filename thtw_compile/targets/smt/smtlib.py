"""Writes SMT-LIB. pysmt prints the arithmetic; the clauses, which are far more, come straight from their arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain
from typing import BinaryIO

from pysmt.smtlib.printers import SmtPrinter

from ...grounding.ground import read_variables
from ...model.instance import Instance
from ..protocol import Request, Size
from ..text import Speller, harmless, legend
from .terms import Term, Terms


def write_script(terms: Terms, request: Request, file: BinaryIO) -> list[Size]:
    """A script that needs no further input: it asks for all that decoding reads."""
    _write(file, [f"; thtw-compile {request.stamp}", "(set-option :produce-models true)"])
    if request.objective:
        _write(file, ["(set-option :opt.priority lex)"])  # OptiMathSAT would take each cost by itself
    _write(file, [f"(set-logic {terms.logic})"])
    costs = list(dict.fromkeys([*request.objective, *request.limits]))
    sizes = write_assertions(terms, request.program.instance, costs, file)
    bounds = [terms.at_most(cost, most) for cost, most in request.limits.items()]
    bounds += [terms.at_least(cost, least) for cost, least in request.lower_bounds.items() if cost in costs]
    _assert(file, bounds)
    _write(file, [f"(minimize {terms.costs[cost].symbol_name()})" for cost in request.objective])
    _write(file, ["(check-sat)", f'(echo "thtw-compile {request.stamp}")'])
    if request.objective:
        _write(file, ["(get-objectives)"])
    wanted = [f"x{variable}" for variable in read_variables(terms.readings)]
    wanted += [f"r{variable}" for variable in read_variables(terms.numbers.readings)]
    if wanted:
        _write(file, [f"(get-value ({' '.join(wanted)}))"])
    return sizes


def write_assertions(terms: Terms, instance: Instance, costs: Iterable[str], file: BinaryIO) -> list[Size]:
    ground, costs = terms.ground, list(costs)
    _write(file, _declarations(terms, instance, costs))
    speller = Speller(ground.variables, (b" x", b""), (b" (not x", b")"))
    orders = {at: block for at, block in enumerate(ground.blocks) if block.predicate.is_order}
    bounded = {f"cost {name}": name for name in costs}
    sizes = []
    for at, section in enumerate(ground.sections):
        arithmetic = list(terms.order(orders[at]) if at in orders else terms.inequalities(section))
        if section.name in bounded:
            arithmetic += terms.cost(bounded.pop(section.name))
        sizes.append(Size(section.name, section.variables, section.clause_count + len(arithmetic)))
        if sizes[-1].clauses:
            _write(file, [f"; {harmless(section.name)}"])
        for clauses in section.clauses:
            start, end = {0: (b"(assert false", b")\n"), 1: (b"(assert", b")\n")}.get(
                clauses.shape[1], (b"(assert (or", b"))\n")
            )
            file.write(speller.lines(clauses, start, end))
        _assert(file, arithmetic)
    rest = {f"cost {name}": list(terms.cost(name)) for name in bounded.values()}
    for name, arithmetic in {"numbers": terms.numbers.assertions, **rest}.items():
        sizes.append(Size(name, len(terms.numbers.declared) * (name not in rest), len(arithmetic)))
        _write(file, [f"; {harmless(name)}"] * bool(arithmetic))
        _assert(file, arithmetic)
    return [size for size in sizes if size.variables or size.clauses]


def _declarations(terms: Terms, instance: Instance, costs: list[str]) -> Iterator[str]:
    named = 0
    for block in terms.ground.blocks:
        for named, atom in legend(block, instance):
            yield f"(declare-fun x{named} () Bool) ; {atom}"
    yield from (f"(declare-fun x{variable} () Bool)" for variable in range(named + 1, terms.ground.variables + 1))
    for symbol in chain(*terms.ranks.values(), terms.numbers.declared, map(terms.costs.__getitem__, costs)):
        yield f"(declare-fun {symbol.symbol_name()} () {symbol.symbol_type()})"


def _assert(file: BinaryIO, formulas: Iterable[Term]) -> None:
    text = StringIO()
    printer = SmtPrinter(text)
    for formula in formulas:
        text.write("(assert ")
        printer.printer(formula)
        text.write(")\n")
    file.write(text.getvalue().encode())


def _write(file: BinaryIO, lines: Iterable[str]) -> None:
    file.write("".join(f"{line}\n" for line in lines).encode())
