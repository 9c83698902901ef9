"""Barren variables: those that sum to 1 in the only table that holds them, as a Bayesian network's leaves do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ..formats.models.conditionals import rows_of
from ..model.factors import Potential
from ..model.network import Model

_EXACT = 1e-11  # a sum this near to 1 is 1, to the digits that we print


def barren(model: Model, asked: Iterable[int] = ()) -> dict[int, int]:
    """Each with its factor, children before parents. What is observed or asked about stays, and so do its ancestors."""
    if model.meaning != "probabilities":
        return {}
    holders: list[set[int]] = [set() for _ in model.variables]
    for index, factor in enumerate(model.factors):
        for v in factor.scope:
            holders[v].add(index)
    kept = {*asked, *model.evidence, *model.likelihoods}
    found: dict[int, int] = {}
    waiting = [v for v, held in enumerate(holders) if len(held) == 1]
    for v in waiting:
        if v in kept or len(holders[v]) != 1:
            continue
        (index,) = holders[v]
        factor = model.factors[index]
        if isinstance(factor, Potential) and factor.scope[-1] == v and _sums_to_one(factor, model.sizes[v]):
            found[v] = index
            for u in factor.scope:
                holders[u].remove(index)
                if len(holders[u]) == 1:
                    waiting.append(u)
    return found


def _sums_to_one(factor: Potential, states: int) -> bool:
    return all(abs(total - 1) < _EXACT for total in map(sum, rows_of(factor.entries, states)))


def without(model: Model, dropped: dict[int, int]) -> Model:
    """Variables and factors keep their numbers."""
    if not dropped:
        return model
    domains, factors = list(model.domains), list(model.factors)
    for v, index in dropped.items():
        domains[v], factors[index] = domains[v][:1], Potential(factors[index].name, (), [1.0])
    return replace(model, domains=domains, factors=factors)


def complete(model: Model, dropped: dict[int, int], assignment: list[int]) -> None:
    """Gives each dropped variable its likeliest value, parents first."""
    for v, index in reversed(dropped.items()):
        chances = []
        for assignment[v] in range(model.sizes[v]):  # noqa: B020
            chances.append(model.factors[index].at(assignment, model.domains) or 0)
        assignment[v] = chances.index(max(chances))


def ancestries(model: Model, asked: Sequence[int]) -> Iterator[Model]:
    """Smaller models that hold all the asked variables between them, each with all that bears on its own."""
    dropped = barren(model)
    trunk = [v for v in range(len(model.variables)) if v not in dropped]
    trunk_factors = sorted(set(range(len(model.factors))).difference(dropped.values()))
    waiting = set(asked)
    for leaf in (*dropped, *trunk):
        if leaf in waiting:
            branch = [leaf] * (leaf in dropped)
            seen = set(branch)
            for v in branch:
                branch += [u for u in model.factors[dropped[v]].scope if u in dropped and u not in seen]
                seen.update(model.factors[dropped[v]].scope)
            number = {v: at for at, v in enumerate(trunk + branch)}
            factors = [model.factors[index] for index in (*trunk_factors, *map(dropped.__getitem__, branch))]
            yield Model(
                model.meaning,
                [model.variables[v] for v in number],
                [model.domains[v] for v in number],
                [replace(factor, scope=tuple(map(number.__getitem__, factor.scope))) for factor in factors],
                evidence={number[v]: value for v, value in model.evidence.items()},
                likelihoods={number[v]: entries for v, entries in model.likelihoods.items()},
            )
            waiting.difference_update(number)
