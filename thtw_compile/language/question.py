"""The statements that set the question: instance, measure, heavy items, objective and encoding."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..formats.lists import listed_heavy
from ..model.errors import InputError, Position, suggestion
from ..model.heavy import heavy_above, random_heavy
from ..model.instance import Instance
from ..model.measure import Measure
from ..model.problem import Problem
from . import syntax
from .encoding import link
from .library import library_costs
from .sources import Sources, measure_files
from .spec import check_spec


class Statements:
    """Of all the specs together, which may set each thing once."""

    def __init__(self, paths: Sequence[str], texts: Mapping[str, str] = {}, measure: str | None = None) -> None:
        """`texts` come from no file, but are kept as if they did, so that a map holds them. `measure` is an option."""
        self._sources = Sources()
        self._sources.files.update(texts)
        self._paths = [*paths, *self._sources.files]
        self._all = self._sources.statements(self._paths)
        self._minimize = self._single("the objective", syntax.Minimize)
        self._choose_measure(measure)
        self._instance = self._single("the instance", syntax.InstanceFile, syntax.Graph, syntax.Hypergraph)
        self.heavy = self._single(
            "what is heavy", syntax.HeavyFile, syntax.HeavySet, syntax.HeavyAbove, syntax.HeavyRandom
        )

    def instance(self) -> Instance | str | None:
        """Or the path of its file."""
        match self._instance:
            case syntax.InstanceFile(path=path):
                return self._sources.beside(path)
            case syntax.Graph(paths=paths):
                number = _numbered([name for path in paths for name in path])
                return Instance.graph(number, ((number[u.text], number[v.text]) for p in paths for u, v in pairwise(p)))
            case syntax.Hypergraph(edges=edges):
                labels = _numbered([edge[0] for edge in edges])
                for at, (label, *_) in enumerate(edges):
                    if labels[label.text] != at:
                        raise InputError(f"there is an edge {label.text!r} already", label.position)
                number = _numbered([name for edge in edges for name in edge[1:]])
                return Instance.hypergraph(number, ([number[v.text] for v in edge[1:]] for edge in edges), list(labels))
        return None

    def _choose_measure(self, option: str | None) -> None:
        """A measure that is a file joins the specs. It stands on a measure in turn, and its objective is a default."""
        stated = self._single("the measure", syntax.Measure)
        name, at = (stated.name.text, stated.name.position) if stated and option is None else (option, None)
        joined: list[str] = []
        while name is not None and name not in list(Measure):
            if name not in (files := measure_files()):
                known = [*map(str, Measure), *files]
                raise InputError(
                    f"unknown measure {name!r}{suggestion(name, known)} (there are {', '.join(known)})", at
                )
            if name in joined:
                raise InputError(f"the measure {name!r} stands on itself", at)
            joined, self._paths = [*joined, name], [files[name], *self._paths]
            self._all = self._sources.statements([files[name]])
            self._minimize = self._minimize or self._single("the objective", syntax.Minimize)
            stated = self._single("the measure", syntax.Measure)
            name, at = (stated.name.text, stated.name.position) if stated else (None, None)
        self.measure, self._name = None if name is None else Measure(name), next(iter(joined), None)
        self._all = self._sources.statements(self._paths)

    def applied_to(
        self, problem: Problem, keep_heavy: bool, seed: int | None, minimize: Sequence[str] | None
    ) -> Problem:
        """`minimize` overrides the spec's objective."""
        stated = [(name.text, name.position) for name in self._minimize.costs] if self._minimize else []
        objective: Sequence[tuple[str, Position | None]] = stated if minimize is None else [(n, None) for n in minimize]
        heavy = problem.heavy if keep_heavy else self._heavy(problem, seed)
        spec, limits, heavy = check_spec(
            self._paths, self._sources, problem.instance, problem.measure, heavy, objective
        )
        spec = replace(spec, name=self._name)
        problem = replace(problem, heavy=heavy, objective=problem.measure.costs, limits=limits, spec=spec)
        if spec.encoding:
            link(problem, lambda name: (), self._sources)  # finds its mistakes now, and keeps its files with the spec's
        declared = {each.name.text for each in self._all if isinstance(each, syntax.Declaration)}
        others = [name for name in library_costs(problem.measure) if name not in declared]
        if stated:
            problem = problem.with_objective(stated, others)
        return problem if minimize is None else problem.with_objective(objective, others)

    def _heavy(self, problem: Problem, seed: int | None) -> frozenset[int] | syntax.HeavySet:
        match self.heavy:
            case syntax.HeavyFile(path=path):
                self._sources.text(self._sources.beside(path))
                return listed_heavy(problem, self._sources.beside(path))
            case syntax.HeavyAbove(position, threshold):
                return heavy_above(problem, threshold, position)
            case syntax.HeavyRandom(position, percent, stated):
                return random_heavy(problem, percent, (stated or 0) if seed is None else seed, position)
        return self.heavy or problem.heavy

    def _single(self, what: str, *kinds: type[syntax.Node]) -> Any:
        found = [statement for statement in self._all if isinstance(statement, kinds)]
        if len(found) > 1:
            raise InputError(f"{what} is set already, at {found[0].position}", found[1].position)
        return found[0] if found else None


def _numbered(names: list[syntax.Name]) -> dict[str, int]:
    return {text: at for at, text in enumerate(dict.fromkeys(name.text for name in names))}
