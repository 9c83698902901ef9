"""The `thtw` command: picks the subcommand, and turns every failure into one message and an exit code."""

from __future__ import annotations

import argparse
import atexit
import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from ..model.errors import InputError, SolverError, suggestion
from ..version import __version__

COMMANDS = {
    "solve": "find the best decomposition",
    "compile": "write DIMACS, WCNF, SMT-LIB or ASP for a solver of your own",
    "decode": "turn that solver's answer into a verified decomposition",
    "verify": "check a decomposition, and measure it",
    "approximate": "the paper's approximation: load C at width up to CK+K",
    "infer": "satisfy, count or optimize a model, or find its marginals",
    "check": "hold an encoding against the built-in one, on every small instance",
    "compare": "run backends and algorithms on many instances",
    "report": "draw a comparison as one HTML page",
    "prepare": "do nothing; it remains for scripts that call it",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we multiply no matrices, and its threads slow NumPy's start
    gc.set_threshold(100_000)  # bags hold no cycles, and there can be millions of them
    atexit.register(gc.freeze)  # Python would collect garbage just before the system takes back all
    sys.set_int_max_str_digits(0)  # a table's size is exact, however long
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda errors: None)(errors="backslashreplace")
    try:
        code = _run(arguments)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        _discard_output()
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return _fail("interrupted", 128 + signal.SIGINT)
    except InputError as error:
        return _fail(f"error: {error}", 2)
    except OSError as error:
        _discard_output()
        return _fail(f"error: {f'{error.filename}: ' * bool(error.filename)}{error.strerror or error}", 2)
    except (SolverError, MemoryError) as error:
        return _fail(f"error: {str(error) or 'out of memory'}", 3)


def _run(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        return _overview(arguments)
    name, *rest = arguments
    command = import_module(f".{name}", __package__)  # only this one, so that each starts quickly
    parser = argparse.ArgumentParser(
        prog=f"thtw {name}",
        description=command.__doc__,
        epilog=f"example:\n  {command.EXAMPLE}",
        formatter_class=_formatter,
        allow_abbrev=False,  # an abbreviation would break when an option is added
    )
    command.configure(parser)
    args = parser.parse_intermixed_args(rest)
    logger = logging.getLogger("thtw_compile")
    handler, level = _Messages(), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO if getattr(args, "verbose", False) else logging.WARNING)
    # Asked to terminate, a command cleans up and gives the best so far, as on Ctrl-C.
    endings = [each for each in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(each) == signal.SIG_DFL]
    for ending in endings:
        signal.signal(ending, signal.default_int_handler)
    try:
        return command.run(args)
    finally:
        for ending in endings:
            signal.signal(ending, signal.SIG_DFL)
        logger.removeHandler(handler)
        logger.setLevel(level)


def _overview(arguments: list[str]) -> int:
    listing = "\n".join(f"  {name:<13}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="thtw",
        usage="thtw COMMAND ...",
        description=f"Tree and hypertree decompositions with few heavy items in any bag.\n\ncommands:\n{listing}",
        epilog="example:\n  thtw solve graph.gr --heavy graph.heavy --minimize load,width\n  thtw solve --help",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"thtw-compile {__version__}")
    _, others = parser.parse_known_args(arguments)
    if others:
        raise InputError(f"unknown command {others[0]!r}{suggestion(others[0], COMMANDS)} (see thtw --help)")
    parser.print_help(sys.stderr)
    return 2


def _formatter(prog: str) -> argparse.HelpFormatter:
    """Left to itself, argparse imports shutil and three compression libraries to learn the terminal's width."""
    columns = os.get_terminal_size(1).columns if os.isatty(1) else 0
    return argparse.RawDescriptionHelpFormatter(prog, width=(columns or 80) - 2)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        erase = "\r\x1b[K" * sys.stderr.isatty()  # the line of progress
        print(f"{erase}thtw: {'warning: ' * (record.levelno >= logging.WARNING)}{self.format(record)}", file=sys.stderr)


def _fail(message: str, code: int) -> int:
    print(f"thtw: {message}", file=sys.stderr)
    return code


def _discard_output() -> None:
    """If standard output is what failed, Python would try again at exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
