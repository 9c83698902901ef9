"""The examples in the README and the manual run, and show what they say."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from commands import system_program
from shared_data import ROOT

import thtw_compile
from thtw_compile import load, solve

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def label(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}(?: (\S+))?\n(.*?)^```", page.read_text(encoding="utf-8"))


def having(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=label)


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@having("console")
def test_commands(page, clone):
    sessions = "".join(text for _, text in blocks(page, "console"))
    for solver in {*re.findall(r"\b(?:cadical|minisat|clasp|z3|cvc5)(?= |$)", sessions, re.MULTILINE)}:
        system_program(solver)
    environment = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", sessions):
        run = subprocess.run(command, shell=True, cwd=clone, env=environment, capture_output=True, text=True)
        assert run.returncode == shown.startswith(("infeasible", "differs")), (command, run.stderr)
        for line in shown.splitlines():
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert re.search(f"(?m)^{pattern}$", run.stdout), (command, line, run.stdout)


@having("python")
def test_python(page, clone):
    for _, code in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", code], cwd=clone, check=True)


@having("thtw")
def test_specs(page, clone):
    for path, text in blocks(page, "thtw"):
        if path:
            assert text in (ROOT / path).read_text()
        else:
            (clone / "shown.thtw").write_text(text)
            instance = [clone / "examples" / "depots.thtw"] * ("graph {" not in text)
            result = solve(load(clone / "shown.thtw", *instance))
            status, costs = (re.findall(r"(?m)^# (optimal|infeasible)(.*)", text) or [("optimal", "")])[0]
            assert result.status == status, text
            assert {(name, int(n)) for name, n in re.findall(r"(\w+) (\d+)", costs)} <= result.costs.items(), text


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_every_public_name_is_there_and_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in thtw_compile.__all__:
        assert getattr(thtw_compile, name)
        assert name == "__version__" or f"`{name}" in manual
