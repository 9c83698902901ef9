"""One bag model, from what each rule and each cost comes to."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..model import bag_costs as m
from ..model.bag_model import Affine, BagModel, Omission
from ..model.problem import MEASURED, Limits, Problem
from ..model.rules import CostValue, Rule
from ..model.walk import conjunction, conjuncts, parts
from .amounts import Amount
from .context import Context
from .demands import AtMost, CostLimit, Demands, Precedence, Together, Unrecognised
from .layers import is_implied, layers_of, rules_of
from .normal import normal
from .reader import Reader
from .rooting import needs_root
from .small import is_nested, is_path

_NOT_MINIMAL = "a decomposition with larger bags may do better than any minimal one"


def assembled(problem: Problem) -> BagModel:
    model = _Assembly(problem, recovers=True).model()
    return _Assembly(problem, recovers=False).model() if model.rest and problem.has_covers else model


class _Assembly:
    def __init__(self, problem: Problem, recovers: bool) -> None:
        self._problem, self._size, self._recovers = problem, len(problem.instance.vertices), recovers
        self._demands: dict[Rule, Demands] = {}  # each rule is one conjunct of one of the spec's
        self._shapes: dict[str, Rule] = {}
        self._costs: dict[str, m.LocalCost] = {}
        self._functions: dict[str, Affine] = {}
        self._faults: dict[str, str | None] = dict.fromkeys(MEASURED)  # by cost: why the search cannot have it
        # Of the costs that are the highest of one price.
        self._prices = {name: each.price() for name, each in Context(problem).measured.items()}
        self._rest: list[Omission] = []
        self._precedences: list[Precedence] = []
        self._layer_rules: list[Rule] = []  # in place of those that joined the rest and left layers behind
        self._rooted: list[str] = []

    def model(self) -> BagModel:
        problem, spec = self._problem, self._problem.spec
        if spec.encoding:
            self._rest.append(Omission(f"the encoding {spec.encoding!r}", "it uses no encoding"))
        self._rest += [Omission(f"the predicate {each.name!r}", "a solver must choose it") for each in spec.choices]
        asked = dict.fromkeys(map(self._base, (*problem.objective, *problem.limits)))  # any other is only measured
        self._add_rules()
        for name in filter(self._faults.get, asked):
            self._rest.append(Omission(what := f"the cost {name!r}", str(self._faults[name])))
            self._rooted += [what] * needs_root(problem, CostValue(name, spec.costs[name]))
        layers = self._layers()
        whole = Demands.all_of(self._demands.values())
        bag_limits = [*whole.only(m.BagLimit), *filter(None, map(_bag_limit, whole.only(AtMost)))]
        named = [self._as_limit(each) for each in bag_limits]
        bounds = [
            {cost: most if problem.is_fractional(cost) else math.floor(most)} for cost, most in whole.only(CostLimit)
        ]
        return BagModel(
            limits={} if spec.encoding else BagModel(functions=self._functions).on_bases(*bounds, *named),
            functions=self._functions,
            bag_limits=[each for each, limit in zip(bag_limits, named, strict=True) if not limit],
            total_limits=whole.only(m.TotalLimit),
            groups=[part.vertices for part in whole.only(Together)],
            banned=frozenset(e for quota in whole.only(AtMost) for e in _banned(quota)),
            layers=layers if layers and len(layers) > 1 else (),
            precedences=self._precedences,
            is_path="path" in self._shapes,
            is_nested="nested" in self._shapes,
            shape_rule=next((f"the rule {rule.describe()}" for rule in self._shapes.values()), None),
            costs=self._costs,
            monotone=frozenset(name for name, fault in self._faults.items() if name in spec.costs and not fault),
            is_contradictory=whole.is_impossible or layers is None,
            rules=(*self._demands, *self._layer_rules),
            rest=self._rest,
            root_matters=next(iter(self._rooted), None),
        )

    def _add_rules(self) -> None:
        """Halves, such as `not bag(a, b)` and `not bag(b, a)`, get a second try together."""
        failed = dict[Rule, Unrecognised]()
        for whole in self._problem.spec.rules:
            for part in conjuncts(normal(whole.formula, Context(self._problem).evaluated, unfolds=False)):
                try:
                    self._add_rule(rule := replace(whole, formula=part))
                except Unrecognised as reason:
                    failed[rule] = reason
        if len(failed) > 1:
            with suppress(Unrecognised):
                self._add_rule(replace(next(iter(failed)), formula=conjunction(x.formula for x in failed)))
                return
        for rule, why in failed.items():
            self._rest.append(Omission(what := f"the rule {rule.describe()}", str(why)))
            self._rooted += [what] * needs_root(self._problem, rule.formula)

    def _add_rule(self, rule: Rule) -> None:
        what = f"the rule {rule.describe()}"
        for shape, is_it in ("path", is_path), ("nested", is_nested):
            if not self._problem.measure.has_special_condition and is_it(rule.formula):
                self._shapes[shape] = rule
                self._rooted.append(what)
                return
        demands = self._read(rule.formula, lambda reader, formula: self._checked(reader.demands(formula).paired()))
        self._demands[rule] = demands
        self._rooted += [what] * bool(demands.only(Precedence))

    def _checked(self, demands: Demands) -> Demands:
        for limit in filter(None, (*demands.only(m.BagLimit), *map(_bag_limit, demands.only(AtMost)))):
            self._check_value(limit.value)
        for total in (limit.total for limit in demands.only(m.TotalLimit)):
            if isinstance(total, m.BagTotal) and not total.never_rises(self._size):
                raise Unrecognised(_NOT_MINIMAL)
        for cost, _ in demands.only(CostLimit):
            if fault := self._faults[self._base(cost)]:
                raise Unrecognised(fault)
        return demands

    def _check_value(self, value: m.BagValue) -> None:
        if isinstance(value, m.CoverValue) and self._problem.measure.is_fractional:
            raise Unrecognised("it counts the edges of a fractional cover")

    def _base(self, name: str) -> str:
        """The cost that it follows from, or else itself. Both are in the model from now on."""
        if name not in self._faults:
            self._faults[name] = None
            try:
                self._read(self._problem.spec.costs[name], lambda reader, x: self._add_cost(name, reader.amount(x)))
            except Unrecognised as reason:
                self._faults[name] = str(reason)
        return self._functions[name].base if name in self._functions else name

    def _add_cost(self, name: str, amount: Amount) -> None:
        if (function := amount.function()) is None:
            cost = amount.cost()
            prices = cost.prices if isinstance(cost, m.Largest) else ()
            if not (len(prices) == 1 and (function := self._named(prices[0].value, prices[0].scale, prices[0].offset))):
                for price in (cost.price,) if isinstance(cost, m.BagTotal) else prices:
                    self._check_value(price.value)
                self._costs[name] = cost
                self._prices |= {name: prices[0]} if len(prices) == 1 else {}
                if isinstance(cost, m.BagTotal) and not cost.never_rises(self._size):
                    self._faults[name] = _NOT_MINIMAL
                return
        if self._problem.spec.encoding:
            raise Unrecognised("the encoding has costs of its own")
        base = self._base(function.base)
        inner = self._functions.get(function.base, Affine(base, 1, 0))
        self._functions[name] = Affine(
            base, function.scale * inner.scale, function.scale * inner.offset + function.offset
        )
        self._faults[name] = self._faults[base]

    def _named(self, value: m.BagValue, scale: int = 1, offset: int = 0) -> Affine | None:
        """The highest such price as a function of a cost, if one has the same value."""
        for name, price in self._prices.items():
            if price.value == value != m.WeightSum({}):
                return Affine(name, Fraction(scale, price.scale), offset - Fraction(scale * price.offset, price.scale))
        return None

    def _as_limit(self, limit: m.BagLimit) -> Limits:
        function = self._named(limit.value)
        return {function.base: function.limit_on_base(limit.most)} if function else {}

    def _read(self, part: Any, read: Callable[[Reader, Any], Any]) -> Any:
        """With the costs that it names as they stand, or else unfolded."""
        context = Context(self._problem, self._recovers)
        folded, unfolded = (normal(part, context.evaluated, unfolds) for unfolds in (False, True))
        if any(isinstance(each, CostValue) and each.definition for each in parts(folded)):
            with suppress(Unrecognised):
                return read(Reader.of(Context(self._problem, self._recovers)), folded)
        return read(Reader.of(context), unfolded)

    def _layers(self) -> list[frozenset[int]] | None:
        """A rule with a precedence that the layers do not imply joins the rest."""
        own = {rule: each.only(Precedence) for rule, each in self._demands.items()}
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


def _banned(quota: AtMost) -> set[int]:
    return {e for (kind, e), weight in quota.weights if kind == "cover" and weight > quota.bound}


def _bag_limit(quota: AtMost) -> m.BagLimit | None:
    """Beside the edges that it bans."""
    weights = {key: weight for key, weight in quota.weights if key[0] != "cover" or weight <= quota.bound}
    price = Amount(0, weights).price() if sum(weights.values()) > quota.bound else None
    return m.BagLimit(price.value, quota.bound // price.scale) if price else None
