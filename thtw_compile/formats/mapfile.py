"""The .map beside a compiled file: all that decoding needs, with no other file."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from ..model.errors import InputError, Position
from ..model.instance import Instance
from ..model.problem import Problem, Spec, Value
from ..model.rationals import JustBelow
from .text import Path, file_name, read_text

MAP_VERSION = 1
_FORMAT = "thtw-map"


@dataclass(frozen=True)
class Lifting:
    """The way back from what `compile --reduce` wrote. It is data, so it outlives any change to the reductions."""

    pieces: Sequence[int]  # of each written vertex
    vertices: Sequence[Sequence[int]]  # the originals that each written vertex stands for
    edges: Sequence[int]  # the original of each written edge, where there are covers
    bags: Sequence[Sequence[int]]  # of what was removed
    covers: Sequence[Sequence[int]]


@dataclass(frozen=True)
class Map:
    target: str
    problem: Problem  # once read, its spec has only `roots` and `files`, and must be checked again
    key: dict[str, Any]  # the target's own
    checksum: int  # of the formula as it was written
    lifting: Lifting | None = None


def problem_json(problem: Problem) -> dict[str, Any]:
    instance = problem.instance
    return {
        "instance": {
            name: getattr(instance, name) for name in ("vertices", "edges", "kind", "edge_labels", "domains", "tuples")
        },
        "measure": problem.measure,
        "heavy": sorted(problem.heavy),
        "objective": problem.objective,
        "limits": {cost: _limit_json(most) for cost, most in problem.limits.items()},
        "specs": problem.spec.roots,
        "files": problem.spec.files,
        **({"name": problem.spec.name} if problem.spec.name else {}),
    }


def map_json(stored: Map) -> str:
    content = {
        "target": stored.target,
        "problem": problem_json(stored.problem),
        "key": stored.key,
        "checksum": stored.checksum,
        "lifting": stored.lifting and asdict(stored.lifting),
    }
    body = _compact(content)
    return f'{{"format":"{_FORMAT}","version":{MAP_VERSION},"seal":{zlib.crc32(body.encode())},{body[1:]}\n'


def read_map(path: Path) -> Map:
    at = Position(file_name(path), 1)
    text = read_text(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("this is no map, or it is cut short; compile again", at) from None
    if not isinstance(content, dict) or content.pop("format", None) != _FORMAT:
        raise InputError("this is no map that `thtw compile` wrote", at)
    if (version := content.pop("version", None)) != MAP_VERSION:
        raise InputError(f"this map has version {version}, and this release reads up to {MAP_VERSION}", at)
    # With the seal intact, every field is as we wrote it.
    if content.pop("seal", None) != zlib.crc32(_compact(content).encode()):
        raise InputError("this map has been changed since it was written; compile again", at)
    lifting = content["lifting"] and Lifting(**content["lifting"])
    return Map(content["target"], _problem(content["problem"]), content["key"], content["checksum"], lifting)


def _problem(content: dict[str, Any]) -> Problem:
    fields: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in content["instance"].items()
    }
    fields["edges"] = tuple(map(tuple, fields["edges"]))
    instance = Instance(**fields)
    spec = Spec(tuple(content["specs"]), content["files"], name=content.get("name"))
    heavy, objective = frozenset(content["heavy"]), tuple(content["objective"])
    limits = {cost: _limit(most) for cost, most in content["limits"].items()}
    return Problem(instance, content["measure"], heavy, objective, limits, spec)


def _limit_json(most: Value) -> int | str:
    return f"{'<' * isinstance(most, JustBelow)}{most}" if isinstance(most, Fraction) else most


def _limit(stored: int | str) -> Value:
    return stored if isinstance(stored, int) else JustBelow(stored[1:]) if stored[0] == "<" else Fraction(stored)


def _compact(content: dict[str, Any]) -> str:
    return json.dumps(content, separators=(",", ":"))
