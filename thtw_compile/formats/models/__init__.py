"""Constraint and probability models. Each reader is a module with `read(text, file) -> Model`."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

from ...model.errors import InputError, suggestion
from ..source import Source, within_memory
from ..text import Path, extension, file_name, read_text

if TYPE_CHECKING:
    from ...model.network import Model

MODEL_FORMATS = {  # by name, the extension
    "wcsp": ".wcsp",
    "uai": ".uai",
    "net": ".net",
    "bif": ".bif",
    "xcsp3": ".xml",
    "cnf": ".cnf",
    "wcnf": ".wcnf",
    "pip": ".pip",
    "cspd": ".cspd",
}
_ALIASES = {"xml": "xcsp3", "lp": "pip"}
_LOOSE = ("xml", "net", "lp", "bif")  # other formats have them too, which are then refused by name

Evidence = Path | Mapping[str, object]  # a file, or by variable the observed value or a likelihood for each


def read_model(path: Path, format: str | None = None, evidence: Evidence | None = None) -> Model:
    """The whole model, for inference."""
    name = model_format(path, format)
    with within_memory(file := file_name(path)):
        model = parse_model(read_text(path), file, name)
    if model.unsupported:
        raise model.unsupported
    if evidence is None:
        return model
    from .evidence import with_evidence

    return with_evidence(model, evidence)


def model_format(path: Path, format: str | None = None) -> str:
    """The format that is named, or else the one that the extension or the content shows."""
    given = (extension(path) if format is None else format).lower().removeprefix(".")
    name = _ALIASES.get(given, given)
    if name in MODEL_FORMATS and (format or given not in _LOOSE):
        return name
    choices = f"the formats of models are {', '.join(MODEL_FORMATS)}"
    if format is not None:
        raise InputError(f"unknown model format {format!r}{suggestion(given, MODEL_FORMATS) or '; ' + choices}")
    from ..recognition import recognise

    source = Source(text := read_text(path), file_name(path), len(text))
    found = recognise(source, given)
    if found in MODEL_FORMATS or name in MODEL_FORMATS:
        return name if name in MODEL_FORMATS else str(found)
    cause = f"this looks like {found}, not a model" if found else "cannot tell the format; name it with --format"
    raise source.error(f"{cause} ({choices})", 1)


def parse_model(text: str, file: str, format: str) -> Model:
    """Its scopes are known also where inference cannot evaluate a constraint."""
    from ..words import refuse_long_numbers

    refuse_long_numbers(text, file)
    model: Model = import_module(f".{format}", __name__).read(text, file)
    return model
