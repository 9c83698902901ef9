"""A solver's session as an oracle."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

from ....model import rules
from ....model.attempts import Attempt, finished
from ....model.decomposition import Elimination
from ....model.problem import Limits, Problem
from ....model.program import Program, Relations
from ....model.walk import parts
from ....targets.protocol import Session
from ...oracle import OnAnswer, Oracle
from .decoder import elimination_of, outputs_for, with_needed_bags
from .programs import linked
from .symmetry import Symmetry


class EncodedOracle(Oracle):
    def __init__(
        self,
        problem: Problem,
        symmetry: bool,
        start: Callable[[Program], Session],
        note_call: Callable[[], None],
        backend: str = "sat",
    ) -> None:
        self._problem, self._open, self._note_call = problem, start, note_call
        self._symmetry = Symmetry(problem) if symmetry else None
        self._program = linked(problem, self._symmetry, backend)
        # Where the bags need only be small, the rules on subtrees do the work of `fill`, and faster.
        self._is_lean = problem.is_plain and any(rule.name == "subtree_border" for rule in self._program.rules)
        costs = problem.spec.costs
        self._products = [name for name in costs if any(isinstance(x, rules.Product) for x in parts(costs[name]))]
        self._session: Session | None = None
        self._caps: dict[str, int | None] = {}  # of the products that the session has
        self._start: Elimination | None = None
        self._seen: Elimination | None = None  # the last answer that the solver gave or was given

    def decide(self, limits: Limits) -> Elimination | None:
        return finished(self.attempt(limits))

    def attempt(self, limits: Limits) -> Attempt[Elimination | None]:
        outputs = yield from self._session_for(limits).attempt(limits)
        return None if outputs is None else self._read(outputs, limits)

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: OnAnswer) -> None:
        self._session_for(limits, [cost]).minimize(cost, lower, limits, lambda each: found(self._read(each, limits)))

    def start_from(self, answer: Elimination) -> None:
        self._start = answer

    def _session_for(self, limits: Limits, minimised: Collection[str] = ()) -> Session:
        """A product is encoded only once it is asked about, and only up to the limit that is asked."""
        caps = {name: limits.get(name) for name in self._products if name in limits or name in minimised}
        if self._session is None or not all(self._reaches(name, cap) for name, cap in caps.items()):
            self._session, self._caps, self._seen = self._open(self._narrowed(caps)), caps, None
        if self._start is not None and self._start is not self._seen:
            self._seen = self._start
            start = self._symmetry.rooted(self._start) if self._symmetry else self._start
            self._session.start_from(outputs_for(self._problem, start))
        self._note_call()
        return self._session

    def _reaches(self, name: str, cap: int | None) -> bool:
        return name in self._caps and ((own := self._caps[name]) is None or (cap is not None and cap <= own))

    def _narrowed(self, caps: dict[str, int | None]) -> Program:
        program = self._program
        limits = {name: most for name, most in program.limits.items() if name not in self._products}
        return replace(
            program,
            rules=tuple(rule for rule in program.rules if not (self._is_lean and rule.name == "fill")),
            costs={name: cost for name, cost in program.costs.items() if name in caps or name not in self._products},
            limits=limits | {name: cap for name, cap in caps.items() if cap is not None},
        )

    def _read(self, outputs: Relations, limits: Limits) -> Elimination:
        outputs = with_needed_bags(self._problem, outputs) if self._is_lean else outputs
        self._seen = elimination_of(self._problem, outputs, limits)
        return self._seen
