"""What an installed package has. No test here compiles the core: the wheel gets the module that is built already."""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
from zipfile import ZipFile

from shared_data import ROOT

from thtw_compile.core import _core

CORE = ROOT / "thtw_compile" / "core"


def test_a_wheel_works_outside_the_checkout(tmp_path):
    build = f"import scikit_build_core.build as b; b.build_wheel({str(tmp_path)!r}, {{'wheel.cmake': 'false'}})"
    subprocess.run([sys.executable, "-c", build], cwd=ROOT, check=True, capture_output=True)
    with ZipFile(*tmp_path.glob("*.whl")) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    assert {"thtw_compile/py.typed", "thtw_compile/core/_core.pyi"} <= names
    assert all(name.startswith("thtw_compile/") and not name.endswith((".cpp", ".hpp", ".so")) for name in names)

    shutil.copy(_core.__file__, tmp_path / "site" / "thtw_compile" / "core")
    (tmp_path / "s.thtw").write_text("graph { a -- b -- c -- d -- a }\nrequire last({a, c})")
    script = (
        "import thtw_compile as t; r = t.solve(t.load('s.thtw'), 'asp'); r.write('r.html'); print(r.status, t.__file__)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("platlib")])}
    command = [sys.executable, "-S", "-c", script]  # without the hook that leads to the checkout
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.stdout.startswith(f"optimal {tmp_path}"), run.stderr


def test_the_stub_declares_what_the_core_has():
    """If not, run `make stub`."""
    statements = ast.parse((CORE / "_core.pyi").read_text()).body
    declared = {each.name for each in statements if isinstance(each, ast.ClassDef | ast.FunctionDef)}
    assert declared == {name for name, value in vars(_core).items() if callable(value)}


def test_without_a_compiler_one_line_says_so(tmp_path):
    configure = [sys.executable, "-m", "cmake", "-S", CORE, "-B", tmp_path]
    run = subprocess.run(configure, env=os.environ | {"CXX": "no-such-compiler"}, capture_output=True, text=True)
    assert run.returncode and run.stderr.count("CMake Error") == 1
    assert any("needs a C++20 compiler" in line and "g++" in line for line in run.stderr.splitlines())
