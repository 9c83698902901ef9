"""Rules on the nodes of a tree, with no elimination.

In `forall v in V: count(u in S: bag(v, u)) <= 2`, v only picks a bag. Such a variable can as well range over the nodes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..model import rules
from ..model.decomposition import Chosen, Decomposition
from ..model.problem import Costs, Problem
from ..model.rules import Formula, Number, Variable
from ..model.walk import conjunction, free_variables, is_compound, parts
from .evaluator import Evaluator
from .joins import conditional, tests_of
from .shapes import branching, maximal_nodes
from .violations import Violation


class NeedsElimination(Exception):
    """The rule speaks of the order, or of the vertex that a bag belongs to."""


class Nodes:
    """`costs` are those of any elimination of the tree. The library's are the same for all of them."""

    def __init__(
        self, problem: Problem, tree: Decomposition, ids: Sequence[object], chosen: Chosen, costs: Costs
    ) -> None:
        self._instance, self._ids, self._costs = problem.instance, ids, costs
        self._words = {id(node): word for word, node in problem.spec.words}
        self._library_costs = problem.spec.library_costs
        self._sort, self._branching = range(len(tree.bags)), branching(tree)
        self._maximal = rules.Table("maximal", (self._sort,), {(node,): 1 for node in maximal_nodes(tree)})
        # A node with nothing in it, such as the root of a nice tree, is no bag.
        filled = (node for node in self._sort if tree.bags[node] or (tree.covers and tree.covers[node]))
        self._filled = rules.Table("filled", (self._sort,), {(node,): 1 for node in filled})
        self._choices = problem.spec.choices
        self._predicates = {
            name: rules.Predicate(name, (self._sort, sorts[1]), ())
            for name, sorts in problem.measure.interface.items()
            if name != "before"
        }
        members = {"bag": tree.bags, **({"cover": tree.covers or ()} if problem.has_covers else {})}
        self._evaluator = Evaluator(
            problem.instance, chosen, {name: costs[name] for name in ("width", "load")}, members
        )
        self._picks: set[Variable] = set()

    def is_path(self, formula: Formula) -> bool:
        return self._words.get(id(formula)) == "path"

    def violation(self, rule: rules.Rule) -> str | None:
        formula = self._on_nodes(rule.formula, {})
        if (witness := self._evaluator.counterexample(formula, {})) is None:
            return None
        if self.is_path(rule.formula) and self._branching is not None:
            return f"rule {rule.describe()} does not hold: the tree branches at bag {self._ids[self._branching]}"
        items = {x: item for x, item in witness.items() if x not in self._picks}
        bags = [f" in bag {self._ids[node]}" for x, node in witness.items() if x in self._picks]
        return Violation(replace(rule, formula=formula), items).describe(self._instance) + ",".join(bags)

    def cost(self, name: str, definition: Number) -> int:
        if name in self._library_costs:
            return self._costs[name]
        return self._evaluator.value(self._on_nodes(definition, {}), {})

    def _on_nodes(self, node: Any, picks: Mapping[Variable, Variable]) -> Any:
        word = self._words.get(id(node))
        match node:
            case tuple():
                return tuple(self._on_nodes(each, picks) for each in node)
            case Variable() if node in picks:
                raise NeedsElimination
            case _ if word == "path":
                return rules.Truth(self._branching is None)
            case _ if word == "maximal":
                return rules.Fact(self._maximal, (_node_of(next(iter(free_variables(node)), None), picks),))
            case rules.CostValue(name) if word:
                return rules.Constant(self._costs[name])
            case rules.Atom(predicate, arguments) if predicate not in self._choices:
                if predicate.is_order:
                    raise NeedsElimination
                on_nodes = (_node_of(arguments[0], picks), self._on_nodes(arguments[1], picks))
                return rules.Atom(self._predicates[predicate.name], on_nodes)
            case _ if hasattr(node, "variables"):
                return self._binder(node, picks)
        return type(node)(*self._on_nodes(tuple(vars(node).values()), picks)) if is_compound(node) else node

    def _binder(self, node: Any, picks: Mapping[Variable, Variable]) -> Any:
        atoms = (part for part in parts(node.body) if isinstance(part, rules.Atom))
        firsts = {atom.arguments[0] for atom in atoms if atom.predicate not in self._choices}
        own = {x: Variable(x.name, self._sort) for x in node.variables if x in firsts}
        self._picks.update(own.values())
        guard, body = self._on_nodes((node.guard, node.body), {**picks, **own})
        guard = conjunction([guard, *(rules.Fact(self._filled, (x,)) for x in own.values())])
        binder = type(node)(tuple(own.get(x, x) for x in node.variables), guard, body)
        # How many bags there are is up to the elimination, but not how many maximal ones.
        if isinstance(binder, rules.Sum | rules.Product):
            tests = tests_of(conditional(binder)[0], True)
            if any((rules.Fact(self._maximal, (x,)), True) not in tests for x in own.values()):
                raise NeedsElimination
        elif own and isinstance(binder, rules.Connected):
            raise NeedsElimination
        return binder


def _node_of(x: Any, picks: Mapping[Variable, Variable]) -> Variable:
    if x not in picks:
        raise NeedsElimination
    return picks[x]
