"""The widths that can be measured, and all that sets them apart."""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .rules import Sort


class Measure(StrEnum):
    """Each is also its name, as in `--measure`. Code asks for a property, and never for the name."""

    noun: str
    has_bags: bool  # the answer is a decomposition, beside what the spec chooses
    has_covers: bool  # a bag is as wide as the edges that cover it; else as its vertices, less one
    has_special_condition: bool  # then the root matters, and a bag may keep vertices that are eliminated already
    is_fractional: bool  # a cover gives each edge a weight

    TW = "tw", "Tree decomposition", True, False, False, False
    GHW = "ghw", "Generalized hypertree decomposition", True, True, False, False
    HW = "hw", "Hypertree decomposition", True, True, True, False
    FHW = "fhw", "Fractional hypertree decomposition", True, True, False, True
    NONE = "none", "Answer", False, False, False, False

    def __new__(cls, name: str, *traits: object) -> Measure:
        measure = str.__new__(cls, name)
        measure._value_ = name
        return measure

    def __init__(self, name: str, noun: str = "", *traits: bool) -> None:
        self.noun, (self.has_bags, self.has_covers, self.has_special_condition, self.is_fractional) = noun, traits

    def __repr__(self) -> str:
        return repr(self.value)

    @property
    def heavy_sort(self) -> Sort:
        return "E" if self.has_covers else "V"

    @property
    def relaxed(self) -> Measure:
        """Without the special condition."""
        return Measure.GHW if self.has_special_condition else self

    @property
    def whole(self) -> Measure:
        """With weights of 0 and 1 only."""
        return Measure.GHW if self.is_fractional else self

    @property
    def costs(self) -> tuple[str, ...]:
        """Those that are measured on the decomposition, and that no spec declares."""
        return ("width", "load") if self.has_bags else ()

    @property
    def interface(self) -> dict[str, tuple[Sort, Sort]]:
        """The predicates that an encoding must give, and that the decoder reads."""
        common: dict[str, tuple[Sort, Sort]] = {"before": ("V", "V"), "bag": ("V", "V")} if self.has_bags else {}
        return common | {"cover": ("V", "E")} if self.has_covers else common


MEASURES = tuple(measure.value for measure in Measure if measure.has_bags)
