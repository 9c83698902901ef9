"""One bag model, from what each rule and each cost comes to."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from ..model.bag_costs import BagLimit, BagTotal, LocalCost, TotalLimit, WeightSum
from ..model.bag_model import BagModel, Omission
from ..model.problem import Problem
from ..model.rules import CostValue, Rule
from .demands import AtMost, Demands, Precedence, Together, Unrecognised
from .layers import is_implied, layers_of, rules_of
from .reader import Context, Reader
from .rooting import needs_root
from .small import is_nested, is_path
from .spelling import formula_of, literals, plainly

Read = TypeVar("Read")

_NOT_MINIMAL = "a decomposition with larger bags may do better than any minimal one"


def assembled(problem: Problem) -> BagModel:
    return _Assembly(problem).model()


class _Assembly:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._size = problem, len(problem.instance.vertices)
        self._demands: dict[Rule, Demands] = {}  # each rule is one conjunct of one of the spec's
        self._shapes: dict[str, Rule] = {}
        self._costs: dict[str, LocalCost] = {}
        self._rest: list[Omission] = []
        self._precedences: list[Precedence] = []
        self._layer_rules: list[Rule] = []  # in place of those that joined the rest and left layers behind
        self._monotone: list[str] = []
        self._rooted: list[str] = []

    def model(self) -> BagModel:
        problem, spec = self._problem, self._problem.spec
        if spec.encoding:
            self._rest.append(Omission(f"the encoding {spec.encoding!r}", "it uses no encoding"))
        self._rest += [Omission(f"the predicate {each.name!r}", "a solver must choose it") for each in spec.choices]
        for rule in spec.rules:
            rooted = len(self._rooted)
            for conjunct in literals(plainly(rule.formula), True):
                self._add_rule(replace(rule, formula=formula_of([conjunct])))
            if self._rooted[rooted:] and spec.uses("adhesion") and not needs_root(self._problem, rule.formula):
                del self._rooted[rooted:]  # only the definition of that cost spoke of the order
        for name in dict.fromkeys((*problem.objective, *problem.limits)):  # any other is only measured
            if name in spec.costs:
                self._add_cost(name)
        layers = self._layers()
        whole = Demands.all_of(self._demands.values())
        quotas = [part for part in whole.parts if isinstance(part, AtMost)]
        return BagModel(
            bag_limits=[
                *(part for part in whole.parts if isinstance(part, BagLimit)),
                *filter(None, map(_bag_limit, quotas)),
            ],
            total_limits=[part for part in whole.parts if isinstance(part, TotalLimit)],
            groups=[part.vertices for part in whole.parts if isinstance(part, Together)],
            banned=frozenset(e for quota in quotas for (name, e), _ in quota.weights if name == "cover"),
            layers=layers if layers and len(layers) > 1 else (),
            precedences=self._precedences,
            is_path="path" in self._shapes,
            is_nested="nested" in self._shapes,
            shape_rule=next((f"the rule {rule.describe()}" for rule in self._shapes.values()), None),
            costs=self._costs,
            monotone=frozenset(self._monotone),
            is_contradictory=whole.is_impossible or layers is None,
            rules=(*self._demands, *self._layer_rules),
            rest=self._rest,
            root_matters=next(iter(self._rooted), None),
        )

    def _add_rule(self, rule: Rule) -> None:
        what, formula = f"the rule {rule.describe()}", rule.formula
        for shape, is_it in ("path", is_path), ("nested", is_nested):
            if not self._problem.measure.has_special_condition and is_it(formula):
                self._shapes[shape] = rule
                self._rooted.append(what)
                return
        try:
            demands = self._read(lambda reader: self._checked(reader.demands(formula)))
        except Unrecognised as reason:
            self._rest.append(Omission(what, str(reason)))
            self._rooted += [what] * needs_root(self._problem, formula)
        else:
            self._demands[rule] = demands
            self._rooted += [what] * any(isinstance(part, Precedence) for part in demands.parts)

    def _checked(self, demands: Demands) -> Demands:
        for part in demands.parts:
            if isinstance(part, AtMost) and any(key[0] == "cover" and each <= part.bound for key, each in part.weights):
                raise Unrecognised("it counts the edges of a cover")
            if (
                isinstance(part, TotalLimit)
                and isinstance(part.total, BagTotal)
                and not part.total.never_rises(self._size)
            ):
                raise Unrecognised(_NOT_MINIMAL)
        return demands

    def _add_cost(self, name: str) -> None:
        what, number = f"the cost {name!r}", plainly(self._problem.spec.costs[name])
        try:
            cost = self._costs[name] = self._read(lambda reader: reader.amount(number).cost())
        except Unrecognised as reason:
            self._rest.append(Omission(what, str(reason)))
            self._rooted += [what] * needs_root(self._problem, CostValue(name, self._problem.spec.costs[name]))
        else:
            if isinstance(cost, BagTotal) and not cost.never_rises(self._size):
                self._rest.append(Omission(what, _NOT_MINIMAL))
            else:
                self._monotone.append(name)

    def _read(self, read: Callable[[Reader], Read]) -> Read:
        """A table on pairs is quick to find, but only single tests can be options of a choice within a bag."""
        with suppress(Unrecognised):
            return read(Reader(Context(self._problem, by_pairs=True)))
        return read(Reader(Context(self._problem, by_pairs=False)))

    def _layers(self) -> list[frozenset[int]] | None:
        """A rule with a precedence that the layers do not imply joins the rest."""
        own = {rule: [p for p in each.parts if isinstance(p, Precedence)] for rule, each in self._demands.items()}
        if not any(own.values()):
            return []
        layers = layers_of((each for listed in own.values() for each in listed), self._size)
        layer_of = {v: at for at, layer in enumerate(layers or ()) for v in layer}
        for rule, listed in own.items() if layers else ():
            if not all(is_implied(each, layer_of) for each in listed):
                del self._demands[rule]
                self._precedences += listed
                self._rest.append(Omission(f"the rule {rule.describe()}", "it uses `before`, and not on whole layers"))
                self._layer_rules = self._layer_rules or rules_of(layers or (), rule)
        return layers


def _bag_limit(quota: AtMost) -> BagLimit | None:
    weights = {v: weight for (name, v), weight in quota.weights if name == "bag"}
    return BagLimit(WeightSum(weights), quota.bound) if sum(weights.values()) > quota.bound else None
