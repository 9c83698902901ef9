"""Which reductions and symmetry rules are sound for a spec. They assume the plain problem."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import NamedTuple

from ..model.bag_model import BagModel
from ..model.problem import Problem

log = logging.getLogger(__name__)


class Shortcuts(NamedTuple):
    reductions: bool = True
    symmetry: bool = True
    heuristics: bool = True
    bounds: bool = True  # these are always sound: a rule only removes decompositions
    heavy_part: bool = True  # solve the heavy part alone, for the least load


def sound_shortcuts(problem: Problem, model: BagModel, reduce: bool, symmetry: bool, bare: bool = False) -> Shortcuts:
    spec, reduce = problem.spec, reduce and not bare
    if not problem.measure.has_bags:
        return Shortcuts(reductions=False, symmetry=False, heuristics=False, bounds=not bare, heavy_part=False)
    causes = [f"the rule {rule.describe()}" for rule in spec.rules]
    causes += [f"the cost {name!r}" for name in spec.costs]
    causes += [f"the predicate {choice.name!r}" for choice in spec.choices]
    # An encoding's symmetry rules are its author's claim, and that is about the plain problem.
    obstacle = next(iter(causes), None) if spec.encoding else model.root_matters
    obstacle = obstacle or next((f"the rule {each.describe()}" for each in spec.hints if each.role == "symmetry"), None)
    if spec.encoding:
        log.info("reductions and heuristics are off, because of the encoding %s", spec.encoding)
    elif causes:
        log.info("an encoding's reductions are off, because of %s", _listed(causes))
    if obstacle:
        log.info("symmetry rules are off, because of %s", obstacle)
    return Shortcuts(
        reductions=reduce and problem.is_plain,
        symmetry=symmetry and not obstacle,
        heuristics=not (spec.encoding or bare),
        bounds=not bare,
        heavy_part=reduce and not spec.encoding,
    )


def with_sound_hints(problem: Problem, symmetry: bool) -> Problem:
    """A spec's own symmetry rules keep the optima of its own costs, and of no others."""
    spec = problem.spec
    kept = tuple(rule for rule in spec.hints if rule.role != "symmetry")
    if kept == spec.hints:
        return problem
    if foreign := next((cost for cost in (*problem.objective, *problem.limits) if cost not in spec.own_costs), None):
        log.info("the spec's symmetry rules are off, because of the cost %r", foreign)
    return problem if symmetry and not foreign else replace(problem, spec=replace(spec, hints=kept))


def search_refusal(model: BagModel) -> str | None:
    """Why the search cannot honour the whole spec, if it cannot."""
    if model.rest:
        return f"the search backend cannot honour {model.rest[0].what}: {model.rest[0].why}"
    if model.is_path or model.is_nested:
        return f"the search backend cannot honour {model.shape_rule}: it shapes the tree"
    return None


def _listed(causes: list[str], most: int = 5) -> str:
    return ", ".join(causes[:most]) + f" and {len(causes) - most} more" * (len(causes) > most)
