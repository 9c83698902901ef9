"""What a target must offer. It is a package with the three functions of `Target`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, BinaryIO, Protocol, cast

from ..model.attempts import Attempt
from ..model.problem import Costs, Limits
from ..model.program import Program, Relations
from ..model.result import Status

EXTENSIONS = {"sat": ".cnf", "maxsat": ".wcnf", "smt": ".smt2", "asp": ".lp", "pb": ".opb"}


@dataclass(frozen=True)
class Request:
    program: Program
    limits: Limits
    objective: Sequence[str] = ()
    lower_bounds: Costs = field(default_factory=dict)  # a cost below its bound is no better than one at it
    stamp: str = ""  # names this request, so that its file, map and answer can be told from another's
    old_wcnf: bool = False


@dataclass(frozen=True)
class Size:
    """Of one declaration, rule or cost."""

    name: str
    variables: int
    clauses: int


@dataclass(frozen=True)
class Written:
    key: dict[str, Any]  # all that `read` needs, as JSON
    sizes: list[Size]


@dataclass(frozen=True)
class Claim:
    """What a solver's output claims."""

    status: Status
    outputs: Relations | None = None  # beside `unknown`, a candidate that may be no solution
    costs: Costs = field(default_factory=dict)  # where the output states them


@dataclass(frozen=True)
class Document:
    name: str
    text: str


class Session(ABC):
    """A solver that has been given a program, and is asked about many limits."""

    sizes: Sequence[Size] = ()
    on_sizes: Callable[[Sequence[Size]], None] | None = None

    def note_sizes(self, sizes: Sequence[Size]) -> None:
        """Before the solver starts, since it may never end."""
        self.sizes = sizes
        if self.on_sizes:
            self.on_sizes(sizes)

    @abstractmethod
    def decide(self, limits: Limits) -> Relations | None:
        """None is a proof that there is no solution. Anything less raises `SolverError`."""

    def attempt(self, limits: Limits) -> Attempt[Relations | None]:
        """`decide` in turns, where the solver can stop and go on. Other attempts may run in between."""
        yield from ()
        return self.decide(limits)

    def start_from(self, outputs: Relations) -> None:  # noqa: B027
        """Some of the outputs of a good solution, near which the solver should look first. It changes no verdict."""

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: Callable[[Relations], None]) -> None:
        """For solvers that optimise. The contract is that of `Optimizer.minimize`."""
        raise NotImplementedError


class Target(Protocol):
    def write(self, request: Request, file: BinaryIO) -> Written: ...

    def read(self, answer: Document, key: dict[str, Any], formula: Document | None) -> Claim:
        """A solver's output. `formula` is the file that the solver was given, if that is at hand."""

    def start(self, program: Program, solver: str) -> Session: ...


def target(name: str) -> Target:
    return cast(Target, import_module(f".{name}", __package__))
