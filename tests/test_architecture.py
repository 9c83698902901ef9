"""Imports point one way, and heavy ones wait until they are needed."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import networkx as nx
import pytest
from shared_data import ROOT

LAYERS = [
    {"model", "host", "resources", "version"},
    {"core"},
    {"formats", "verification"},
    {"language", "grounding", "local"},
    {"targets"},
    {"solving"},
    {"api"},
    {"checking", "experiments", "inference"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
SOURCES = sorted((ROOT / "thtw_compile").rglob("*.py"))
MODULES = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in SOURCES}


def imports(path):
    """Each module of ours that it imports, as its names below the package."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = [each.name for each in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            inner = (f"{module}.{each.name}" for each in node.names)
            names = [name if name in MODULES else module for name in inner]
        for top, *parts in (name.split(".") for name in names):
            if top == "thtw_compile":
                yield (*parts, "__init__") if ROOT.joinpath(top, *parts).is_dir() else tuple(parts)


def own_parts(path):
    return path.relative_to(ROOT).with_suffix("").parts[1:]


def test_imports_point_one_way():
    for path in SOURCES:
        own = own_parts(path)[0]
        assert not [part for part, *_ in imports(path) if part != own and LEVEL[part] >= LEVEL[own]], path


def test_no_subfolder_is_in_a_cycle_of_imports():
    """Within each folder, a subfolder counts as one module."""
    graph, subfolders = nx.DiGraph(), set()
    for path in SOURCES:
        own = own_parts(path)
        subfolders.update(own[:depth] for depth in range(1, len(own)))
        for other in imports(path):
            depth = next((at for at in range(1, len(own)) if own[:at] != other[:at]), len(own))
            if own != other:
                graph.add_edge(own[:depth], other[:depth])
    assert ("solving", "engines", "search") in subfolders & set(graph)
    assert not [cycle for cycle in nx.strongly_connected_components(graph) if len(cycle) > 1 and cycle & subfolders]


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["solve", "examples/ring.gr"]], ids=" ".join)
def test_heavy_libraries_are_imported_only_when_used(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "thtw_compile", *arguments]
    errors = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in errors.splitlines()}
    assert "argparse" in imported
    assert not imported & {
        "numpy",
        "lark",
        "z3",
        "pysmt",
        "pysat",
        "clingo",
        "jinja2",
        "distributed",
        "ortools",
        "scipy",
    }
    assert "thtw_compile.model.rules" not in imported  # its dataclasses take a sixth of a small run
