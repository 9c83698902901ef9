"""The files that a spec draws on."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache

from ..formats.text import read_text
from ..model.errors import InputError
from ..resources import ENCODINGS
from . import syntax
from .parser import parse

MOST_INCLUDE_DEPTH = 50
LIBRARY = str(ENCODINGS / "library.thtw")


class Sources:
    """Keeps each text that it reads, so that the spec can be checked again where its files are gone."""

    def __init__(self, stored: Mapping[str, str] | None = None) -> None:
        self.files = dict(stored or {})
        self._on_disk = stored is None

    def beside(self, name: syntax.Name) -> str:
        """The path that a statement names, which is relative to the statement's file."""
        path = os.path.normpath(os.path.join(os.path.dirname(name.position.file), name.text))
        if not self._has(path):
            raise InputError(f"there is no file {path!r}", name.position)
        return path

    def spec_beside(self, name: syntax.Name) -> str:
        """As `beside`, or else the built-in file of that name."""
        try:
            return self.beside(name)
        except InputError:
            if name.text not in os.listdir(ENCODINGS):
                raise
            return built_in(name.text)

    def text(self, path: str) -> str:
        if _is_built_in(path):
            return read_text(path)
        if path not in self.files and self._on_disk:
            self.files[path] = read_text(path)
        return self.files[path]

    def statements(self, roots: Iterable[str]) -> list[syntax.Node]:
        """With each `include` replaced by what it names. A file counts once, however often it is named."""
        found: list[syntax.Node] = []
        seen: set[str] = set()

        def visit(path: str, chain: list[str]) -> None:
            if os.path.abspath(path) in seen:
                return
            seen.add(os.path.abspath(path))
            for statement in _parse(self.text(path), path):
                if not isinstance(statement, syntax.Include):
                    found.append(statement)
                    continue
                target = self.spec_beside(statement.path)
                if os.path.abspath(target) in map(os.path.abspath, chain):
                    raise InputError(f"a cycle of includes: {' -> '.join([*chain, target])}", statement.position)
                if len(chain) > MOST_INCLUDE_DEPTH:
                    raise InputError(f"includes are nested more than {MOST_INCLUDE_DEPTH} deep", statement.position)
                visit(target, [*chain, target])

        for root in roots:
            visit(root, [root])
        return found

    def _has(self, path: str) -> bool:
        return path in self.files or ((self._on_disk or _is_built_in(path)) and os.path.isfile(path))


def built_in(name: str) -> str:
    return str(ENCODINGS / name)


def measure_files() -> dict[str, str]:
    """The measures that are specs, with their paths. A map keeps the text of one, as it does a user's."""
    return {path.stem: str(path) for path in sorted((ENCODINGS / "measures").glob("*.thtw"))}


def _is_built_in(path: str) -> bool:
    return os.path.dirname(path) == str(ENCODINGS)


_parse = lru_cache(maxsize=32)(parse)  # an encoding is checked again for each piece of an instance
