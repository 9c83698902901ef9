"""Lowers a program to facts and rules with variables, and lays them out by encodings/program.lp.j2."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import jinja2

from ...grounding.lowering import lowered
from ...grounding.normal import Normalizer
from ...model import rules
from ...model.program import Definition, Output
from ...resources import ENCODINGS
from ..protocol import Request, Size
from ..text import harmless
from .bodies import Aggregate, Bodies, Body, Context, Part, rule
from .vocabulary import SORTS, Vocabulary, atom, check_range, first_item

_LONGEST_LADDER = 500  # a cost with more values is minimised in binary


@dataclass(frozen=True)
class Group:
    title: str
    rules: list[str]


@dataclass(frozen=True)
class Objective(Group):
    predicate: str
    base: int
    weight: str  # of the atom predicate(K)


class Layout:
    def __init__(self, request: Request) -> None:
        self._question, program = request, lowered(request.program)
        self._costs = program.costs
        self._vocabulary = Vocabulary(program.instance)
        self._bodies, self._normalizer = Bodies(self._vocabulary), Normalizer()
        # Outputs pick their names first, since those are what users read.
        self.shown = {name: self._vocabulary.name(_owner(output), name) for name, output in program.outputs.items()}
        self._choices = [self._choice(predicate) for predicate in program.predicates]
        self._derived = [
            self._define(self.shown[name], name, output)
            for name, output in program.outputs.items()
            if _owner(output) is output
        ]
        self._derived += [
            self._define(self._vocabulary.name(predicate, predicate.name), predicate.name, definition)
            for predicate, definition in program.definitions.items()
        ]
        firsts = {name: [first_item(x.sort) for x in output.variables] for name, output in program.outputs.items()}
        self.firsts = {name: each for name, each in firsts.items() if {*each} - {1}}
        self._tests = [self._test(each) for each in program.rules]
        self._tests += [self._limit(cost, most) for cost, most in request.limits.items()]
        self._objectives = [self._objective(cost) for cost in request.objective]

    def text(self) -> str:
        program = self._question.program
        return _template().render(
            stamp=self._question.stamp,
            sorts={name: list(map(harmless, program.instance.names(sort))) for sort, name in SORTS.items()},
            facts=[
                (name, arity, textwrap.wrap(" ".join(f"{each}." for each in atoms), 120, break_on_hyphens=False))
                for name, (arity, atoms) in self._vocabulary.facts.items()
            ],
            choices=self._choices,
            derived=self._derived,
            tests=self._tests,
            objectives=self._objectives,
            shown=[(self.shown[name], len(output.variables)) for name, output in program.outputs.items()],
        )

    def sizes(self) -> list[Size]:
        """Rules with variables: what they come to is for clingo's grounder to say."""
        return [
            Size(group.title.split(": ")[0] if group in self._derived else group.title, 0, len(group.rules))
            for group in (*self._derived, *self._tests, *self._objectives)
        ]

    def switched_limit(self, cost: str, most: int) -> tuple[str, str]:
        """An external atom that bounds the cost while it is true, and the text that adds it to the program so far."""
        switch, known = self._vocabulary.name(("bound", cost, most), "bound"), len(self._vocabulary.facts)
        lines = self._limit(cost, most, [Part(switch)]).rules
        facts = [f"{each}." for _, atoms in list(self._vocabulary.facts.values())[known:] for each in atoms]
        return switch, "\n".join([f"#external {switch}.", *facts, *lines])

    def _choice(self, predicate: rules.Predicate) -> dict[str, Any]:
        domains = []
        for sort, domain in zip(predicate.sorts, predicate.domains, strict=True):
            if sort in SORTS and len(domain) == self._vocabulary.known.size(sort):
                domains.append(SORTS[sort])
            else:
                domains.append(self._vocabulary.name((sort, domain), f"{predicate.name}_domain"))
                self._vocabulary.add(domains[-1], 1, ((item + first_item(sort),) for item in domain))
        variables = [f"X{at + 1}" for at in range(len(domains))]
        name = self._vocabulary.name(predicate, predicate.name)
        ranges = [atom(domain, [variable]) for domain, variable in zip(domains, variables, strict=True)]
        return {
            "name": name,
            "is_order": predicate.is_order,
            "atom": atom(name, variables),
            "domains": domains,
            "ranges": ranges,
        }

    def _define(self, predicate: str, name: str, output: Output | Definition) -> Group:
        self._bodies.topic = name
        context, sorts = Context.of_new_rule().bind(output.variables)
        head = atom(predicate, context.terms(output.variables))
        bodies = self._bodies.of(self._normalizer.formula(output.formula), context)
        if not bodies:
            self._vocabulary.add(predicate, len(output.variables), ())
        group = self._group(name, [rule(head, sorts + body) for body in bodies])
        if isinstance(output, Definition):
            return replace(group, title="\n% ".join(textwrap.wrap(f"{predicate}: {output.note}", 118)))
        return group

    def _test(self, each: rules.Rule) -> Group:
        self._bodies.topic = each.name if each.name.isidentifier() else f"line{each.position.line}"
        violations = self._bodies.of(self._normalizer.formula(each.formula, positive=False), Context.of_new_rule())
        return self._group(each.name, [rule("", body) for body in violations])

    def _limit(self, cost: str, most: int, condition: Sequence[Part] = ()) -> Group:
        exceeded = [
            body + total.compared(">", max(most, total.least - 1))
            for body, total in self._peaks(cost)
            if total.most > most
        ]
        return self._group(f"bound on {cost}", [rule("", [*condition, *body]) for body in exceeded])

    def _objective(self, cost: str) -> Objective:
        peaks = self._peaks(cost)
        base = max(min(total.least for _, total in peaks), self._question.lower_bounds.get(cost, -(2**31)))
        top = max(total.most for _, total in peaks)
        top = max(base, min(top, self._question.limits.get(cost, top)))
        if top - base <= _LONGEST_LADDER:
            name, weight = self._vocabulary.name(("cost", cost), f"{cost}_at_least"), "1"
            values = Part(f"K = {base + 1}..{top}")
            lines = [rule(f"{name}(K)", [*body, values, *total.compared(">=", "K")]) for body, total in peaks]
        else:
            name, weight = self._vocabulary.name(("cost", cost), f"{cost}_bit"), "2**K"
            check_range(2 * (top - base))
            lines = [f"{{ {name}(0..{(top - base).bit_length() - 1}) }}."]
            lines += [
                rule("", body + total.with_element(f"-(2**K),bit,K : {name}(K)").compared(">", base))
                for body, total in peaks
            ]
        group = self._group(f"cost {cost}", lines)
        return Objective(group.title, group.rules, name, base, weight)

    def _peaks(self, cost: str) -> list[tuple[Body, Aggregate]]:
        self._bodies.topic = cost
        found = []
        for peak in self._normalizer.peaks(self._costs[cost]):
            context, guards = self._bodies.guarded(peak.variables, peak.guard, Context({}, {"K"}))
            found += [(guard, self._bodies.aggregate(peak.sum, context)) for guard in guards]
        return found

    def _group(self, title: str, lines: list[str]) -> Group:
        definitions, self._bodies.definitions = self._bodies.definitions, []
        return Group(harmless(title), definitions + lines)


def _owner(output: Output) -> rules.Predicate | Output:
    """An output that is just a predicate needs no rule of its own."""
    formula = output.formula
    return formula.predicate if isinstance(formula, rules.Atom) and formula.arguments == output.variables else output


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(ENCODINGS)
    environment = jinja2.Environment(
        loader=loader, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template("program.lp.j2")
