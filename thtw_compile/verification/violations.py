"""A spec's costs and rules on one elimination: which rules it breaks, where, and how often."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Any

from ..model.decomposition import Elimination
from ..model.instance import Instance
from ..model.packed import PackedSets
from ..model.problem import Costs, Problem, Value
from ..model.rules import CostValue, Item, Rule, Table, Variable
from ..model.walk import parts
from .evaluator import Evaluator
from .joins import Binding
from .shapes import plainly_holds

_MANY = 1000  # vertices; from here on, a search from each would take longer than to pack even small bags


@dataclass(frozen=True)
class Violation:
    rule: Rule
    witness: Binding  # values for the variables of its leading `forall`s

    def vertices(self) -> list[int]:
        """Those of the witness and those that the rule names, or else the members of the sets that it names."""
        inside = list(parts(self.rule.formula))
        found = [v for x, v in self.witness.items() if x.sort == "V"]
        found += [part.index for part in inside if isinstance(part, Item) and part.sort == "V"]
        sets = (part for part in inside if isinstance(part, Table) and part.sorts == ("V",))
        return list(dict.fromkeys(found or (v for members in sets for (v,) in members.values)))

    def describe(self, instance: Instance) -> str:
        binders = (part for part in parts(self.rule.formula) if hasattr(part, "variables"))
        place: dict[Variable, int] = {x: at for at, x in enumerate(x for each in binders for x in each.variables)}
        bound = sorted(self.witness, key=place.__getitem__)
        values = ", ".join(f"{x.name} = {instance.names(x.sort)[self.witness[x]]!r}" for x in bound)
        return f"rule {self.rule.describe()} does not hold{f' for {values}' * bool(values)}"


class Inspection:
    """The elimination must be valid. `measured` are its width and load, if the caller has them."""

    def __init__(
        self,
        problem: Problem,
        elimination: Elimination,
        measured: Costs | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self._spec = spec = problem.spec
        self._elimination = elimination
        self._is_fractional = problem.is_fractional
        chosen = {choice.name: elimination.chosen.get(choice.name, frozenset()) for choice in spec.choices}
        sets = {"bag": elimination.bags, "cover": elimination.covers or ()}
        self.tabulated: Callable[[Any], Any] = lambda node: node  # a formula or a number, in a form that is quicker
        bags = elimination.bags
        if len(bags) >= _MANY and "treelength" in spec.library_costs and not isinstance(bags, PackedSets):
            bags = _packed(elimination)
        if isinstance(bags, PackedSets):
            from .words import Words

            sets["bag"], self.tabulated = _Kept(bags), Words(problem, elimination.ordering, bags).tabulated
        members = {name: sets[name] for name in sets.keys() & problem.measure.interface}
        measured = elimination.costs(problem) if measured is None else measured
        ordering = elimination.ordering if members else None
        self._has_bags = bool(members)
        self.evaluator = Evaluator(problem.instance, chosen, measured, members, ordering, poll)

    def costs(self) -> dict[str, Value]:
        """All but width and load."""
        named = {name: self.tabulated(CostValue(name, cost)) for name, cost in self._spec.costs.items()}
        costs = {name: self.evaluator.value(cost, {}) for name, cost in named.items()}
        return {name: Fraction(value) if self._is_fractional(name) else value for name, value in costs.items()}

    def violations(self, *rules: Rule) -> Iterator[Violation]:
        """Of these rules, or else of all. There may be very many, so they are found one at a time."""
        for rule in rules or self._spec.rules:
            formula = self.tabulated(rule.formula)
            if not (self._has_bags and plainly_holds(formula, self._elimination)):
                yield from (Violation(rule, witness) for witness in self.evaluator.counterexamples(formula, {}))

    def counts(self) -> dict[Rule, int]:
        """For each broken rule, how many bindings break it."""
        counts = ((rule, self.evaluator.failures(self.tabulated(rule.formula))) for rule in self._spec.rules)
        return {rule: count for rule, count in counts if count}


def _packed(elimination: Elimination) -> PackedSets:
    place, sizes = {v: at for at, v in enumerate(elimination.ordering)}, array("i", map(len, elimination.bags))
    members = array("i", (v for bag in elimination.bags for v in sorted(bag, key=place.__getitem__)))
    return PackedSets(members, array("q", accumulate(sizes[:-1], initial=0)), sizes)


class _Kept(Sequence[frozenset[int]]):
    """Packed bags are made anew at each look, and these only at the first."""

    def __init__(self, bags: PackedSets) -> None:
        self._count, self._bag = len(bags), cache(bags.__getitem__)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, v: Any) -> Any:
        return self._bag(v)
