"""Which engines run."""

from __future__ import annotations

import logging
from collections.abc import Sequence

from ..model.bag_model import BagModel
from ..model.problem import Problem
from .backends import default_solver, has_cp_sat
from .context import Engine
from .engines.heuristic import HeuristicEngine
from .engines.search.engine import SearchEngine
from .optimiser import LARGE
from .settings import Settings
from .shortcuts import search_refusal

log = logging.getLogger(__name__)

_HEAD_START_SECONDS = 0.5  # of an exact engine, which begins with a quick heuristic of its own
_ENCODABLE = 40  # vertices; on more, a whole encoding is seldom the first to finish


def portfolio(problem: Problem, model: BagModel, settings: Settings) -> list[Engine]:
    """The backend's own engine comes first."""
    jobs = settings.jobs or 1
    if settings.backend == "ordering":
        from .engines.ordering import OrderingEngine

        return [OrderingEngine()]
    if settings.backend == "heuristic":
        return [HeuristicEngine(seed, is_alone=not seed) for seed in range(jobs)]
    if not settings.is_automatic:
        return [SearchEngine() if settings.backend == "search" else _encoded(problem, settings)]
    if search_refusal(model) and not problem.instance.vertices:  # there is nothing to guess or to mend
        return [_encoded(problem, settings)]
    if problem.brings_encoding:
        encoding = problem.spec.encoding or "in the spec"
        engines = [_encoded(problem, settings), *_core_guided(problem, settings, ["maxsat", *["pb"] * has_cp_sat()])]
        names = ", ".join(engine.name for engine in engines)
        log.info(
            "only %s run%s, since no other engine uses the encoding %s", names, "s" * (len(engines) == 1), encoding
        )
        return engines

    is_large = len(problem.instance.vertices) >= LARGE
    engines = [SearchEngine(guesses=not is_large)]
    if is_large and search_refusal(model) and not model.rest:
        log.info("no encoding runs, since the heuristic keeps the shape, and the instance is large")
    elif search_refusal(model) and not model.rest and len(problem.instance.vertices) <= _ENCODABLE:
        log.info("%s; the heuristic keeps the shape, so little is left but the proof", search_refusal(model))
        engines = [_encoded(problem, settings), *_core_guided(problem, settings, ["maxsat"]), *engines]
        for prover in engines[:-1]:
            prover.weight = 8.0
    elif refusal := search_refusal(model):
        from .engines.neighbourhoods.engine import NeighbourhoodEngine
        from .engines.repair.engine import RepairEngine

        log.info("%s; it solves the rest, for lower bounds and starts", refusal)
        encoded = _encoded(problem, settings, guesses=False)
        if len(problem.instance.vertices) > _ENCODABLE:
            encoded.delay, encoded.weight = 1.0, 0.4
        engines[0].weight = 3.0  # the others wait for its bound and its start
        engines = [encoded, *engines] + [RepairEngine()] * (not any(each.bounds for each in problem.spec.choices))
        if problem.speaks_of_numbers:
            log.info("no neighbourhoods run, since they have no rational numbers or integers")
        else:
            engines.append(NeighbourhoodEngine())
        if len(problem.instance.vertices) <= _ENCODABLE:
            # CP-SAT adds nothing to RC2 where rules on a decomposition make the sum hard.
            engines += _core_guided(problem, settings, ["maxsat"])
    else:
        log.info("no encoding runs, since the search honours the whole spec")
    delay = 0 if is_large else _HEAD_START_SECONDS
    engines += [HeuristicEngine(seed, delay=delay) for seed in range(max(1, jobs - len(engines)))]
    turns = f", taking turns on {jobs} core{'s' * (jobs > 1)}" * (len(engines) > jobs)
    log.info("engines: %s%s", ", ".join(engine.name for engine in engines), turns)
    return engines


def _core_guided(problem: Problem, settings: Settings, backends: Sequence[str]) -> list[Engine]:
    """For a first cost that is a sum, which a counter proves slowly.

    A user's `encoding` gets none, since its run waits for every engine to end.
    """
    from ..model.rules import Max, Min, Product, Sum
    from ..model.walk import parts

    cost = problem.spec.costs.get(problem.objective[0]) if problem.objective else None
    kinds = {type(part) for part in parts(cost)}
    if Sum not in kinds or kinds & {Max, Min, Product} or problem.has_rationals or problem.spec.encoding:
        return []
    engines = [
        _encoded(problem, settings._replace(backend=each, solver=default_solver(each)), guesses=False)
        for each in backends
    ]
    for engine in engines:
        engine.delay = _HEAD_START_SECONDS
    return engines


def _encoded(problem: Problem, settings: Settings, guesses: bool = True) -> Engine:
    from .engines.encoded.engine import EncodedEngine

    return EncodedEngine(problem, settings, guesses)
