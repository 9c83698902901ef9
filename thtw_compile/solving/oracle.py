"""What an exact backend must do. An oracle is made for one problem, and then decides it under many limits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from ..model.attempts import Attempt
from ..model.bag_model import BagModel
from ..model.decomposition import Elimination
from ..model.problem import Limits, Problem
from .context import Context
from .shortcuts import Shortcuts

OnAnswer = Callable[[Elimination], None]


class Oracle(ABC):
    """Heeds the problem's rules, but takes its limits and objective from the caller alone."""

    @abstractmethod
    def decide(self, limits: Limits) -> Elimination | None:
        """An answer within the limits. None is a proof that there is none; anything less raises."""

    def attempt(self, limits: Limits) -> Attempt[Elimination | None]:
        """`decide` in turns, where the backend can stop and go on. Other attempts may run in between."""
        yield from ()
        return self.decide(limits)

    def start_from(self, answer: Elimination) -> None:  # noqa: B027
        """The best answer so far, near which to look first."""

    def minimize(self, cost: str, lower: int | None, limits: Limits, found: OnAnswer) -> None:
        """Pass answers within the limits to `found`. It is called only for a cost that the backend `optimizes`.

        To return is to claim a proof: the last answer has the least cost, or one of at most `lower`, and no answer
        means that there is none.
        """
        raise NotImplementedError

    def climb(self, cost: str, limits: Limits) -> tuple[Elimination | None, int]:
        """One step towards the least cost within the limits, for a cost that the backend `climbs`.

        It gives a value up to which the cost is refuted, and at the end an answer just above that, if there is one.
        Some answer is known within all limits but that on the cost.
        """
        raise NotImplementedError


class Backend(ABC):
    """Makes oracles, and says how they are best asked."""

    ascends = False  # it is cheaper to refute a tight bound than to meet a loose one

    @abstractmethod
    def oracle(self, context: Context, shortcuts: Shortcuts) -> Oracle: ...

    def optimizes(self, cost: str) -> bool:
        return False

    def climbs(self, cost: str, model: BagModel) -> bool:
        return False

    def note_bound(self, problem: Problem, limits: Limits) -> None:  # noqa: B027
        """Hears of each refutation that rests on a lower bound, and not on an oracle."""

    def note_heavy_part(self, heavy_part: Problem, least_load: int) -> None:  # noqa: B027
        """Hears that the heavy part alone has settled the least load."""
