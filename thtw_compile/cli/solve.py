"""Find the best decomposition of an instance, and verify it."""

from __future__ import annotations

import argparse
import logging
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..model.errors import InputError
from ..model.measure import MEASURES, Measure
from ..solving.backends import BACKENDS, algorithm_named
from .options import add_encoding_options, add_files, add_output_options, add_problem_options, problem_options

if TYPE_CHECKING:
    from ..api.result import Result

log = logging.getLogger(__name__)

EXAMPLE = "thtw solve examples/depots.thtw --minimize load,width -o depots.svg"

_GRACE_SECONDS = 2.0  # for reading; however short the limit, a small instance gets its first answer
_PASSED_ON = ("solver", "pareto", "algorithm", "memory", "reduce", "symmetry", "solver_command", "max_clauses")


def configure(parser: argparse.ArgumentParser) -> None:
    add_files(parser)
    add_problem_options(parser)
    method = parser.add_argument_group("the method")
    add = method.add_argument
    add("--backend", choices=BACKENDS, default="auto", help="default: auto, the fastest that can honour the spec")
    add("--solver", metavar="S", help="such as glucose42 for sat, cvc5 for smt, or min-fill for heuristic")
    add("--solver-command", metavar="COMMAND", help="run a program on the backend's file {}, as in 'cadical -q {}'")
    add("--algorithm", metavar="NAME", help="one of the paper's fourteen, such as TW-X-WL or HT-G-Obl")
    add("--timeout", type=float, metavar="SECONDS", help="default: 60 for auto, 2 for heuristic, else none")
    add(
        "--memory",
        type=float,
        metavar="MB",
        help="stop with the best so far; default: half of the machine's or container's",
    )
    add("--jobs", type=int, metavar="N", help="engines that run at once; default: the cores, at most 8, on auto")
    add("--pareto", action="store_true", help="find the whole front of the objective's two costs")
    add("--ordering", metavar="FILE", help="eliminate the vertices in this order, in place of solving")
    add("--no-reduce", dest="reduce", action="store_false", help="give the solver the whole instance")
    add("--bare", action="store_true", help="the backend alone: no reductions, heuristic or outside lower bound")
    add_encoding_options(method)
    add = add_output_options(parser).add_argument
    add("--nice", action="store_true", help="give a nice decomposition, with labelled nodes")
    add("--compact", action="store_true", help="under rules too, give only the maximal bags")
    add("--proof", metavar="DIR", help="on sat: keep a CNF and a DRAT proof for each refuted bound")
    add("--trace", action="store_true", help="add to the JSON when each better answer came, and the solver's calls")
    add("-v", "--verbose", action="store_true", help="say which engines run, what is off, and each bound that is tried")


def run(args: argparse.Namespace) -> int:
    from .. import load, solve
    from ..formats.results import check_output
    from .printing import progress_line, show

    start = time.monotonic()
    options = problem_options(args)
    if args.algorithm is not None:
        algorithm = algorithm_named(args.algorithm)
        options["measure"] = args.measure or algorithm.measure
        suited = [each for each in Measure if each.has_bags and each.has_covers == algorithm.measure.has_covers]
        if options["measure"] not in suited or args.minimize is not None:
            raise InputError(f"{args.algorithm} sets the measure and the objective, so it goes with no other")
    try:
        with _time_limit(args.timeout):
            problem = load(*args.files, **options)
    except _OutOfTime:
        return show(_unread(options["measure"], args.backend, time.monotonic() - start), args)
    if args.output:
        check_output(args.output, problem)
    timeout = args.timeout
    if timeout is not None and timeout > 0:
        timeout = max(timeout - (time.monotonic() - start), 1e-3)  # reading counts too
    keywords = {
        name: getattr(args, name)
        for name in (*_PASSED_ON, "proof", "ordering", "nice", "compact", "jobs", "bare", "trace")
    }
    with progress_line() as progress:
        result = solve(problem, args.backend, timeout=timeout, seed=args.seed or 0, progress=progress, **keywords)
    if args.proof is not None:
        log.warning("%s/README.txt says which claims have a proof, and which rest on reductions and bounds", args.proof)
    return show(result, args)


class _OutOfTime(BaseException):
    """Like Ctrl-C, it is nothing that a reader may catch."""


@contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _OutOfTime

    if seconds is None or not 0 < seconds < 1e8 or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, max(seconds, _GRACE_SECONDS))
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def _unread(measure: str | None, backend: str, seconds: float) -> Result:
    from ..api.result import Result
    from ..model.instance import Instance
    from ..model.problem import Problem

    problem = Problem(Instance((), ()), Measure(measure) if measure in MEASURES else Measure.TW)
    reason = "the time limit was reached while the input was read; a longer --timeout goes further"
    return Result("unknown", measure or "tw", backend, seconds=round(seconds, 3), reason=reason, problem=problem)
