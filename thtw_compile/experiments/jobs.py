"""One run as a parcel that holds all of its input, so that any machine can do it."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..formats.text import extension
from ..model.errors import InputError, Position
from .rows import Row


@dataclass(frozen=True)
class Job:
    row: Row  # what is known beforehand
    options: Sequence[str] = ()
    files: Sequence[str] = ()  # the instance and the specs; all paths here are absolute
    heavy_file: str | None = None
    contents: Mapping[str, bytes] = field(default_factory=dict)
    digests: Mapping[str, str] = field(default_factory=dict)  # of files that `packed` has yet to read
    encoding: str | None = None  # one of `contents`, or else a name of ours

    def packed(self) -> Job:
        """Instances can be large, so each is read only when its turn comes."""
        contents = dict(self.contents)
        for path, planned in self.digests.items():
            contents[path] = read_bytes(path)
            if digest(contents[path]) != planned:
                raise InputError("the file changed during the comparison", Position(path))
        return replace(self, contents=contents, digests={})

    def unpack(self, root: str) -> list[str]:
        """Write each file at its own path below `root`, and give the arguments of `thtw solve`."""
        for path, content in self.contents.items():
            copy = Path(root + path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(self._relocated(content, root) if extension(path) == ".thtw" else content)
        heavy = [f"--heavy={root}{self.heavy_file}"] if self.heavy_file else []
        limits = [f"--timeout={self.row.timeout}", f"--memory={self.row.memory_limit}"]
        encoding = [f"--encoding={root * (self.encoding in self.contents)}{self.encoding}"] if self.encoding else []
        return [*(root + path for path in self.files), *heavy, *encoding, *self.options, *limits]

    def _relocated(self, spec: bytes, root: str) -> bytes:
        """Relative paths in a spec find the copies as they are; absolute ones must be pointed there."""

        def moved(quoted: re.Match[bytes]) -> bytes:
            path = os.path.normpath(os.fsdecode(quoted[1]))
            return os.fsencode(f'"{root}{path}"') if path in self.contents else quoted[0]

        return re.sub(rb'"(/[^"\n]*)"', moved, spec)


def read_bytes(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Position(path)) from None


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
