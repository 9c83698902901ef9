"""What is checked, and what it is held against: each is an encoding or a measure's spec."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..api.load import load
from ..formats.text import extension
from ..language import syntax
from ..language.parameters import words_in
from ..language.sources import Sources, measure_files
from ..model.errors import InputError, Position
from ..model.instance import Instance
from ..model.measure import MEASURES, Measure
from ..model.problem import MEASURED, Problem
from .instances import Case

BUILT_IN = "builtin"

_TRIANGLE = Instance.graph("123", [(0, 1), (1, 2), (0, 2)])


@dataclass(frozen=True)
class Side:
    path: str
    is_encoding: bool
    measure: str | None  # as an option, where the file does not state it
    minimize: str | Sequence[str] | None = None
    sample: Instance = _TRIANGLE  # on which mistakes in the file come to light
    has_marks: bool = True  # its `redundant` and `symmetry` rules are in force

    @property
    def name(self) -> str:
        if self.path == BUILT_IN:
            return f"the built-in encoding of {self.measure}"
        shipped = next((name for name, path in measure_files().items() if path == self.path), None)
        return (f"the measure {shipped}" if shipped else self.path) + " without its marked rules" * (not self.has_marks)

    @cached_property
    def example(self) -> Problem:
        return self.problem(Case(self.sample))

    @cached_property
    def statements(self) -> list[syntax.Node]:
        spec = self.example.spec
        return Sources(spec.files).statements([*spec.roots, *filter(None, [spec.encoding])])

    @cached_property
    def declarations(self) -> dict[str, syntax.Declaration]:
        return _declarations(self.statements)

    @property
    def sees_heavy(self) -> bool:
        return "load" in self.example.objective or _speak_of_heavy(self.statements)

    @cached_property
    def solutions_see_heavy(self) -> bool:
        """Can heavy items change which solutions there are, and not only their load and the symmetry rules?"""
        load = self.declarations.get("load")
        return _speak_of_heavy([e for e in self.statements if e is not load and getattr(e, "role", None) != "symmetry"])

    def cost(self, name: str) -> str:
        at = self.declarations[name].position
        return f"the cost {name!r} ({at.file}:{at.line})"

    def problem(self, case: Case, *specs: str, is_linked: bool = True) -> Problem:
        """With these specs beside it. Unless it `is_linked`, an encoding is left out."""
        names = case.instance.names(self.example.measure.heavy_sort) if case.heavy else ()
        problem = load(
            case.instance,
            *specs,
            *[self.path] * (not self.is_encoding),
            encoding=self.path if self.is_encoding and is_linked and self.path != BUILT_IN else None,
            measure=self.measure,
            heavy=[names[item] for item in case.heavy],
            minimize=self.minimize,
        )
        return problem if self.has_marks else replace(problem, spec=replace(problem.spec, hints=()))

    def read(self, instance: Instance | str) -> Problem:
        """For its instance and heavy items. A spec may speak of what this one declares, as a counterexample does."""
        return load(instance, *[self.path] * (not self.is_encoding), measure=self.measure)


def subject(path: str, measure: str | None, minimize: str | Sequence[str] | None) -> Side:
    """An encoding has nothing but declarations and rules."""
    path = measure_files().get(path, path)
    if extension(path) != ".thtw":
        raise InputError("expected an encoding or a measure's spec, whose name ends in .thtw", Position(path))
    statements = Sources().statements([path])
    for each in statements:
        if isinstance(each, syntax.Encoding):
            raise InputError(f"this spec names an encoding; check {each.path.text} itself", each.position)
    if measure != Measure.NONE and all(isinstance(each, syntax.Declaration | syntax.Rule) for each in statements):
        if measure not in (None, *MEASURES):
            raise InputError(f"this is an encoding, so its measure is one of {', '.join(MEASURES)}", Position(path))
        return Side(path, True, measure or _measure_of(statements), minimize)
    if measure not in (None, *Measure):
        raise InputError(f"a spec states its own measure; to hold it against another, say --against {measure}")
    is_stated = any(isinstance(each, syntax.Measure) for each in statements)
    return Side(path, False, measure or (None if is_stated else Measure.TW), minimize)


def with_reference(side: Side, against: str | None) -> tuple[Side, Side]:
    """Without `against`, a spec is held against the measure whose cost it declares, or else against itself."""
    shipped = measure_files()
    if side.is_encoding and not {*side.example.objective} <= {*MEASURED}:
        raise InputError("an encoding is checked for width and load, so --minimize can name no other cost")
    if against is None and not side.is_encoding:
        declared = _declarations(Sources().statements([side.path]))
        against = next((name for name in shipped if isinstance(declared.get(name), syntax.Cost)), None)
        if against is None or os.path.samefile(shipped[against], side.path):
            return side, replace(side, has_marks=False)
        side = replace(side, minimize=side.minimize or against)
    if against in (None, BUILT_IN):
        own = side.example.measure
        other = Side(BUILT_IN, True, own if own.has_bags else Measure.TW)
    else:
        other = subject(against, None, None)
    if other.is_encoding:
        measure = side.measure if side.is_encoding else other.measure
        objective = side.example.objective
        minimize = objective if {*objective} <= {*MEASURED} else MEASURED[: len(objective)]
        other = replace(other, measure=measure, minimize=minimize)
    other = replace(other, sample=side.sample)
    ours, theirs = side.example, other.example
    if side.is_encoding and not side.minimize:
        side = replace(side, minimize=ours.objective[: len(theirs.objective)])
    if len(side.example.objective) != len(theirs.objective):
        first, second = (", ".join(each.objective) or "nothing" for each in (ours, theirs))
        raise InputError(f"{side.name} minimises {first}, and {other.name} {second}: these cannot be compared")
    if ours.has_covers != theirs.has_covers:
        raise InputError(f"only one of {side.name} and {other.name} has covers, so they are for different instances")
    return side, other


def _speak_of_heavy(statements: Sequence[syntax.Node]) -> bool:
    return not {"Heavy", "load"}.isdisjoint(words_in(statements))


def _declarations(statements: Sequence[syntax.Node]) -> dict[str, syntax.Declaration]:
    return {each.name.text: each for each in statements if isinstance(each, syntax.Declaration)}


def _measure_of(statements: Sequence[syntax.Node]) -> Measure:
    """Nothing in an encoding tells hw from ghw, unless it draws on ours."""
    cover = _declarations(statements).get("cover")
    if cover is None:
        return Measure.TW
    if getattr(cover, "bounds", None):
        return Measure.FHW
    is_hw = any(os.path.basename(each.position.file) == "hw.thtw" for each in statements)
    return Measure.HW if is_hw else Measure.GHW
