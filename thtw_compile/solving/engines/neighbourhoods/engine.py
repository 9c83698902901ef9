"""Neighbourhood search, for any spec."""

from __future__ import annotations

import logging

from ....model.errors import TooLargeError
from ...context import Context, Engine

log = logging.getLogger(__name__)


class NeighbourhoodEngine(Engine):
    name = "neighbourhoods"
    delay = 0.2

    def run(self, context: Context) -> None:
        from .search import NeighbourhoodSearch

        if context.problem.measure.is_fractional:
            from .fractional import with_whole_covers

            context = with_whole_covers(context)
        search = NeighbourhoodSearch(context)
        try:
            while goal := context.store.goal:
                context.receive(wait=not search.step(goal))
        except TooLargeError as error:
            log.info("the neighbourhoods end here: %s", error)
