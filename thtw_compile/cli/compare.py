"""Run backends, solvers and the paper's algorithms on many instances, and keep one CSV row a run."""

from __future__ import annotations

import argparse
import logging
import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial

from ..experiments.cluster import run_on_cluster
from ..experiments.comparison import Runner, complete
from ..experiments.configurations import cross
from ..experiments.contradictions import find_contradictions
from ..experiments.inputs import find_inputs
from ..experiments.local import run_locally
from ..experiments.plan import Experiment
from ..experiments.rows import STATUSES, Row, current
from ..experiments.table import read_table
from ..host import usable_cores
from ..model.errors import InputError
from ..model.measure import Measure
from .options import add_problem_options, problem_options

log = logging.getLogger(__name__)

EXAMPLE = "thtw compare graphs/ --backend sat,search --timeout 10 --jobs 4 -o results.csv"

_ERRORS_SHOWN = 5
_LARGEST_SETTING = 10**8
_MOST_CORES = 1024


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="instances, folders of them, and specs for all")
    parser.add_argument("-o", "--output", required=True, metavar="RESULTS.csv", help="its finished runs are kept")
    parser.conflict_handler = "resolve"  # --minimize and --encoding are repeatable here
    add_problem_options(parser)
    parser.set_defaults(minimize=None, encoding=None)

    compared = parser.add_argument_group("what to compare")
    listed = partial(compared.add_argument, action="extend", type=_names, default=[])
    repeated = partial(compared.add_argument, action="append", default=[])
    listed("--backend", metavar="B,B", help="default: auto, or sat with --encoding")
    listed("--solver", metavar="S,S", help="each goes with the backends that have it")
    repeated("--solver-command", metavar="[B:]COMMAND", help="a program for backend B's file; repeatable")
    repeated("--minimize", dest="objectives", metavar="COSTS", help="an objective for every backend; repeatable")
    repeated(
        "--encoding", dest="encodings", metavar="FILE", help="one encoding of the problem, or `builtin`; repeatable"
    )
    listed("--algorithm", metavar="A,A", help="the paper's algorithms by name, or `all`")
    switch = partial(compared.add_argument, dest="switches", action="append_const", default=[])
    switch("--bare", const="bare", help="each backend alone: no reductions, heuristic or outside lower bound")
    switch("--no-reduce", const="no-reduce", help="give the solvers the whole instance")
    switch("--no-symmetry", const="no-symmetry", help="leave out the rules that break symmetry")

    running = parser.add_argument_group("how to run")
    running.add_argument("--timeout", type=float, default=60.0, metavar="SECONDS", help="for each run; default: 60")
    running.add_argument("--memory", type=int, default=8192, metavar="MB", help="for each run; default: 8192")
    running.add_argument(
        "--cores", type=int, default=1, metavar="N", help="for each run of auto or heuristic; default: 1"
    )
    running.add_argument("--retry", action="store_true", help="repeat the runs whose status is `error`")
    where = running.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="runs at a time on this machine; default: 1")
    where.add_argument("--scheduler", metavar="ADDRESS", help="send the runs to this Dask cluster")


def run(args: argparse.Namespace) -> int:
    from .. import load

    for name in ("timeout", "memory", "jobs"):
        if (value := getattr(args, name)) is not None and not 0 < value <= _LARGEST_SETTING:
            raise InputError(f"--{name} must be above 0 and at most {_LARGEST_SETTING}")
    if not 0 < args.cores <= _MOST_CORES:
        raise InputError(f"--cores must be from 1 to {_MOST_CORES}")
    backends, switches = args.backend, sorted(set(args.switches))
    if args.encodings and not (backends or args.solver or args.solver_command or args.algorithm):
        backends = ["smt" if args.measure == Measure.FHW else "sat"]  # auto would put the search in the place of ours
    configurations = cross(
        backends, args.solver, args.solver_command, args.objectives, args.algorithm, switches, args.encodings
    )
    if args.cores > 1 and not any(configuration.is_parallel for configuration in configurations):
        raise InputError("--cores has no effect here; it is for auto and heuristic, and --jobs sets the runs at a time")
    options = {name: value for name, value in problem_options(args).items() if value is not None}
    if args.measure and all(configuration.measure(args.measure) != args.measure for configuration in configurations):
        raise InputError("--measure has no effect on these algorithms, which have their own")
    instances, specs = find_inputs(args.files, options.get("format"), args.output)
    jobs = Experiment(instances, specs, options, configurations, args.timeout, args.memory, load, args.cores).jobs()

    runner: Runner = partial(run_locally, at_once=args.jobs or 1)
    if args.scheduler is not None:
        runner = partial(run_on_cluster, address=args.scheduler)
    elif (wanted := (args.jobs or 1) * args.cores) > (cores := usable_cores()):
        log.warning(
            "the runs take %d cores at a time, and there are only %d, so their times will be long", wanted, cores
        )
    try:
        added = complete(args.output, jobs, runner, args.retry)
    except KeyboardInterrupt:
        log.warning("interrupted; the same command does the runs that %s still lacks", args.output)
        return 130

    rows = current(read_table(args.output))
    slots = {job.row.slot for job in jobs}
    _summarize([row for row in rows if row.slot in slots], len(added), args.output)
    contradictions = find_contradictions(rows)
    for contradiction in contradictions:
        print(f"CONTRADICTION: {contradiction}", file=sys.stderr)
    return 1 if contradictions else 0


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split() or [text]


def _summarize(rows: Sequence[Row], new: int, path: str) -> None:
    errors = [row for row in rows if row.status == "error"]
    for row in list({row.message: row for row in errors}.values())[:_ERRORS_SHOWN]:
        where = "" if row.message.startswith(row.instance) else f"{row.instance} with {row.configuration}: "
        log.warning("%s%s", where, row.message)
    counts = Counter(row.status for row in rows)
    tally = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
    print(f"{path}: {len(rows)} run{'s' * (len(rows) != 1)} ({new} new): {tally}")
    if idle := sum(row.needed_no_solver for row in rows):
        log.warning("%d of them needed no solver; --bare leaves all the work to the backend", idle)
