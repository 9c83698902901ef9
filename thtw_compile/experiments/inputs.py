"""From the files and folders on a command line to instances and specs."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from ..formats.instances import EXTENSIONS
from ..formats.text import extension
from ..model.errors import InputError, Position

_TABLES = (".csv", ".tsv")  # in a folder, these are more often results than graphs


def find_inputs(paths: Sequence[str], format: str | None, output: str) -> tuple[list[str], list[str]]:
    """The instances, each once, and the specs."""
    instances: dict[str, str] = {}
    specs = []
    for path in paths:
        if path == "-":
            raise InputError("a comparison reads each file many times, so it cannot take standard input")
        if os.path.isdir(path):
            found = [file for file in _walk(path) if _is_instance(file, format) and not _same(file, output)]
            if not found:
                raise InputError("this folder holds no instance; with --format, every file counts", Position(path))
        elif not os.path.isfile(path):
            raise InputError("no such file or folder", Position(path))
        elif extension(path) == ".thtw":
            specs.append(path)
            continue
        else:
            found = [path]
        for file in found:
            instances.setdefault(os.path.realpath(file), tidy(file))
    if not instances:
        raise InputError("name at least one instance or folder; the specs apply to each")
    return list(instances.values()), list(dict.fromkeys(map(tidy, specs)))


def heavy_file_beside(instance: str) -> str | None:
    """`a.heavy` or `a.gr.heavy`, for `a.gr` and `a.gr.gz`."""
    folder, name = os.path.split(instance)
    suffix = extension(name)
    stem = name[: name.lower().rindex(suffix)]
    names = (f"{base}{ending}" for base in (stem + suffix, stem) for ending in (".heavy", ".HEAVY", ".heavy.gz"))
    return next(filter(os.path.isfile, (os.path.join(folder, name) for name in names)), None)


def _walk(folder: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise error

    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(parent, name) for name in sorted(files) if not name.startswith("."))


def _is_instance(file: str, format: str | None) -> bool:
    suffix = extension(file)
    wanted = suffix not in (".heavy", ".thtw") if format else suffix in EXTENSIONS and suffix not in _TABLES
    return wanted and (os.path.isfile(file) or not os.path.exists(file))  # a broken link is a row, a pipe is not


def _same(path: str, other: str) -> bool:
    return os.path.realpath(path) == os.path.realpath(other)


def tidy(path: str) -> str:
    """One spelling for `./a` and `a`. After a link, `..` cannot be cancelled."""
    normal = os.path.normpath(path)
    return normal if _same(normal, path) else path
