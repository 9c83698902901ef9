"""The ways to solve that a comparison sets side by side."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from ..model.errors import InputError, suggestion
from ..model.measure import MEASURES, Measure
from ..solving.backends import ALGORITHMS, BACKENDS, ENCODING_BACKENDS, solvers_of
from .inputs import tidy

_EXACT = ("auto", "search", *ENCODING_BACKENDS)
_ENCODED = ("auto", *ENCODING_BACKENDS)
_HEEDED_BY = {"bare": _EXACT, "no-reduce": _EXACT, "no-symmetry": _ENCODED, "encoding": _ENCODED}


@dataclass(frozen=True)
class Configuration:
    """Either one of the paper's algorithms, or a backend with what goes with it."""

    algorithm: str | None = None
    backend: str | None = None
    solver: str | None = None
    solver_command: str | None = None
    minimize: str | None = None
    switches: tuple[str, ...] = ()  # such as "no-reduce"
    encoding: str | None = None  # a path, or "builtin"

    @property
    def name(self) -> str:
        runner = "/".join(filter(None, (self.algorithm, self.backend, self.solver, self.solver_command)))
        encoding = [f"with {self.encoding}"] if self.encoding else []
        return " ".join([runner, *self.switches, *encoding]) + (f" ({self.minimize})" if self.minimize else "")

    @property
    def runs_on(self) -> str:
        return self.backend or ALGORITHMS[str(self.algorithm)].backend

    @property
    def is_parallel(self) -> bool:
        return self.backend == "heuristic" or (self.backend == "auto" and "bare" not in self.switches)

    def measure(self, asked: str | None) -> str | None:
        """An algorithm has its own, but one for ghw does hw too."""
        own = ALGORITHMS[self.algorithm].measure if self.algorithm else None
        return asked if own is None or (asked in MEASURES and Measure(asked).relaxed == own) else own

    def arguments(self, cores: int) -> list[str]:
        """The options of `thtw solve`, but for the encoding, which is a file of the job."""
        names = ("algorithm", "backend", "solver", "solver_command", "minimize")
        options = [f"--{name.replace('_', '-')}={value}" for name in names if (value := getattr(self, name))]
        return options + [f"--{switch}" for switch in self.switches] + [f"--jobs={cores}"] * self.is_parallel


def cross(
    backends: Sequence[str] = (),
    solvers: Sequence[str] = (),
    commands: Sequence[str] = (),
    objectives: Sequence[str] = (),
    algorithms: Sequence[str] = (),
    switches: Sequence[str] = (),
    encodings: Sequence[str] = (),
) -> list[Configuration]:
    """Each backend with those solvers and commands that suit it, under each objective; then the algorithms.

    Whatever uses an encoding comes once for each.
    """
    runners = list(_runners([_known("backend", name, BACKENDS) for name in backends], solvers, commands))
    if not runners and not algorithms:
        runners = [Configuration(backend="auto")]
    if objectives and not runners:
        raise InputError("--minimize has no effect on --algorithm, which sets the objective; add a --backend")
    spelled: list[str | None] = [",".join(objective.replace(",", " ").split()) for objective in objectives]
    configurations = [replace(runner, minimize=objective) for runner in runners for objective in spelled or [None]]
    for name in algorithms:
        meant = ALGORITHMS if name.lower() == "all" else [_known("algorithm", name, ALGORITHMS)]
        configurations += [Configuration(algorithm) for algorithm in meant]
    if encodings:
        _refuse_if_idle("encoding", configurations)
        configurations = [
            replace(each, encoding=tidy(encoding)) if each.runs_on in _ENCODED else each
            for each in configurations
            for encoding in encodings
        ]
    return _switched(dict.fromkeys(configurations), switches)


def _refuse_if_idle(option: str, configurations: Collection[Configuration]) -> None:
    if not any(configuration.runs_on in _HEEDED_BY[option] for configuration in configurations):
        raise InputError(f"--{option} has no effect here; it is for {', '.join(_HEEDED_BY[option])}")


def _switched(configurations: Collection[Configuration], switches: Sequence[str]) -> list[Configuration]:
    if {"bare", "no-symmetry"} <= {*switches} and any(each.backend == "auto" for each in configurations):
        raise InputError("under --bare, auto may be the search, which has no symmetry rules; name the backends")
    for switch in switches:
        _refuse_if_idle(switch, configurations)
    return [
        replace(each, switches=tuple(switch for switch in switches if each.runs_on in _HEEDED_BY[switch]))
        for each in configurations
    ]


def _runners(backends: Sequence[str], solvers: Sequence[str], commands: Sequence[str]) -> Iterator[Configuration]:
    chosen = [runner for solver in solvers for runner in _with_solver(solver, backends)]
    chosen += [_with_command(command, backends) for command in commands]
    for backend in backends:
        yield from [runner for runner in chosen if runner.backend == backend] or [Configuration(backend=backend)]
    yield from (runner for runner in chosen if runner.backend not in backends)


def _with_solver(name: str, backends: Sequence[str]) -> list[Configuration]:
    solver = _known("solver", name, [solver for backend in BACKENDS for solver in solvers_of(backend)])
    owners = [backend for backend in BACKENDS if backend != "auto" and solver in solvers_of(backend)]
    suited = [backend for backend in backends if backend in owners] if backends else owners[:1]
    if not suited:
        raise InputError(f"the solver {solver} needs --backend {' or '.join(owners)}")
    return [Configuration(backend=backend, solver=solver) for backend in suited]


def _with_command(command: str, backends: Sequence[str]) -> Configuration:
    """A program reads one format, so it goes with one backend."""
    prefix, _, rest = command.partition(":")
    if prefix in ENCODING_BACKENDS:
        suited, command = [prefix], rest
    else:
        suited = [backend for backend in ENCODING_BACKENDS if backend in backends] if backends else ["sat"]
    if not command.strip():
        raise InputError("--solver-command is empty")
    if len(suited) != 1:
        raise InputError(
            f"say which of {', '.join(suited or ENCODING_BACKENDS)} the command is for, as in 'sat:{command}'"
        )
    return Configuration(backend=suited[0], solver_command=command.strip())


def _known(kind: str, name: str, known: Collection[str]) -> str:
    for candidate in known:
        if candidate.lower() == name.lower():
            return candidate
    raise InputError(f"unknown {kind} {name!r}{suggestion(name, known) or '; there are ' + ', '.join(known)}")
