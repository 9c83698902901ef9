"""Reads any instance: picks the format, and imports only that format's reader."""

from __future__ import annotations

import re
from dataclasses import replace
from importlib import import_module
from itertools import islice
from unicodedata import normalize

from ..model.errors import InputError, suggestion
from ..model.instance import Instance
from .models import MODEL_FORMATS, parse_model
from .source import Source, shown, within_memory
from .stored import DECOMPOSITION_FORMATS
from .text import Path, extension, file_name, read_text

_READERS = {
    "gr": "dimacs",
    "col": "dimacs",
    "edges": "edge_list",
    "csv": "edge_list",
    "graphml": "graphml",
    "gml": "gml",
    "dot": "dot",
    "graph6": "graph6",
    "sparse6": "graph6",
    "mtx": "matrix_market",
    "metis": "metis",
    "hg": "hyperbench",
    "hgr": "hgr",
}
_ALIASES = {
    "dimacs": "col",
    "clq": "col",
    "edgelist": "edges",
    "el": "edges",
    "ncol": "edges",
    "tsv": "csv",
    "g6": "graph6",
    "s6": "sparse6",
    "gv": "dot",
    "matrixmarket": "mtx",
    "graph": "metis",
    "dtl": "hg",
    "hmetis": "hgr",
    "graphmlz": "graphml",
    "lp": "pip",
}
# Extensions that are put on several formats: a header wins.
_LOOSE = ("dimacs", "graph", "metis", "mtx", "wcnf", "net", "bif", "lp")
_NAMED = ("edges", "csv", "graphml", "gml", "dot", "hg")  # formats in which people type names
_MOST_COMPARED = 20_000  # names; nobody types more
FORMATS = (*_READERS, *MODEL_FORMATS)
# To pick instances from a folder, where an .lp is more often a program that `compile` wrote.
EXTENSIONS = frozenset(f".{name}" for name in (*FORMATS, *_ALIASES, "xml") if name != "lp")


def read_instance(path: Path, format: str | None = None) -> Instance:
    """The format is `format`, or else the extension's, or else the one that the content shows."""
    given = (extension(path) if format is None else format).lower().removeprefix(".")
    name = _ALIASES.get(given, given)
    if format is not None and name not in FORMATS:
        raise InputError(f"unknown format {shown(format)}{suggestion(name, FORMATS) or '.'} {_choices()}")
    with within_memory(file := file_name(path)):
        text = read_text(path)
        if name not in FORMATS or (format is None and given in _LOOSE):
            name = _recognised(Source(text, file, len(text)), given, name)
        instance = (
            parse_model(text, file, name).instance() if name in MODEL_FORMATS else _parse(Source(text, file), name)
        )
    vars(instance)["format"] = name  # a copy would unpack the edges
    return instance


def _recognised(source: Source, given: str, name: str) -> str:
    from .recognition import recognise, recognise_pairs

    _refuse_empty(source)
    found = recognise(source, given)
    if name in MODEL_FORMATS:
        return found if found in MODEL_FORMATS and name == "wcnf" else name
    if found is None and given in _LOOSE and given != "dimacs":
        found = None if _is_list(source, name) else name
    found = found or recognise_pairs(source.text)
    if found is None and (given in ("txt", "adjlist") or _divider(source)):
        found = "edges"
    if found in DECOMPOSITION_FORMATS:
        raise source.error(f"this looks like a decomposition ({found}), not an instance", 1)
    if found is None:
        raise source.error(f"cannot tell the format; name it with --format. {_choices()}", 1)
    return found


def _is_list(source: Source, name: str) -> bool:
    """Two names on every line, and not the header or the whole of a file in METIS's format."""
    from .recognition import recognise_pairs

    if not recognise_pairs(source.text):
        return False
    try:
        _parse_plain(source, name)
    except InputError:
        return sum(1 for _ in islice(source.rows(), 2)) > 1 or not source.text.split()[-1].isdecimal()
    return False


def _choices() -> str:
    return f"The formats are {', '.join(FORMATS)}"


def _refuse_empty(source: Source) -> None:
    if not source.text or source.text.isspace():
        raise source.error("the file is empty", 1)


def _parse(source: Source, name: str) -> Instance:
    _refuse_empty(source)
    if name in ("edges", "csv"):  # nearly any text would pass for a list of names
        _refuse_other_format(source, name)
    try:
        instance = _parse_marked(source, name) if name in ("gr", "col", "edges") else _parse_plain(source, name)
    except InputError as error:
        _refuse_other_format(source, name, error)
        raise
    source.check_size(len(instance.vertices), instance.size("E"))
    if name in _NAMED:
        _warn_of_twins(source, instance.vertices)
    return instance


def _warn_of_twins(source: Source, names: tuple[str, ...]) -> None:
    """Names stay as they are written, so `Pump`, `pump` and `pump.` are three vertices. So are `1` and `1.0` two."""
    spellings: dict[str, str] = {}
    for name in names[:_MOST_COMPARED]:
        if (
            twin := spellings.setdefault(normalize("NFKC", name).casefold().removesuffix(".0").removesuffix("."), name)
        ) != name:
            source.warn(f"{twin[:60]!a} and {name[:60]!a} look alike, but are two vertices")
            return


def _parse_plain(source: Source, name: str) -> Instance:
    parse = import_module(f".graphs.{_READERS[name]}", __package__).parse
    return parse(source, is_sheet=True) if name == "csv" else parse(source)


def _divider(source: Source) -> re.Match[str] | None:
    """The paper's own tool follows the edges with a line `cvertices`, and then the heavy vertices."""
    text = source.text
    if not ("v" in text or "V" in text) or "cvertices" not in text.lower():  # these are far quicker than the search
        return None
    return re.search(r"(?im)^[ \t]*+cvertices[ \t]*+$", text)


def _parse_marked(source: Source, name: str) -> Instance:
    divider = _divider(source)
    if not divider:
        return _parse_plain(source, name)
    from .names import parse_names, resolve
    from .recognition import recognise

    edges = Source(source.text[: divider.start()], source.file)
    graph = _parse_plain(edges, "gr" if recognise(edges) == "gr" else "edges")
    heavy = parse_names("\n" * edges.text.count("\n") + source.text[divider.end() :], source.file)
    return replace(graph, marked=frozenset(resolve(heavy, graph.vertex_index, "vertex")))


def _refuse_other_format(source: Source, name: str, error: InputError | None = None) -> None:
    from .recognition import recognise, recognise_pairs

    found = recognise(source)
    if found is None and error and error.message.startswith("there is no header"):
        found = recognise_pairs(source.text)
    if found is None or _READERS.get(found) == _READERS[name]:
        return
    verdict = f"this looks like {found}, not {name}"
    advice = "it is a decomposition, not an instance" if found in DECOMPOSITION_FORMATS else f"try --format {found}"
    if error is None:
        raise source.error(f"{verdict}: {advice}", 1)
    raise InputError(f"{error.message} ({verdict}: {advice})", error.position) from None
