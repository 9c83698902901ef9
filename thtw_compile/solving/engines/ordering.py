"""The decomposition of the user's own ordering."""

from __future__ import annotations

from ...core.heuristics import from_ordering
from ...verification.answers import excess
from ..context import Context, Engine
from .heuristic import post_bounds


class OrderingEngine(Engine):
    name = "ordering"

    def run(self, context: Context) -> None:
        answer = context.offer(from_ordering(context.problem, context.model, context.settings.ordering or ()))
        if violation := answer.violation or excess(answer.costs, context.problem.limits):
            context.note_reason(f"the decomposition of this ordering does not fit: {violation}")
        else:
            post_bounds(context)
