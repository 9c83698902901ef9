import os
from importlib import import_module

# pytest-xdist keeps an idle thread, for which every solve would start an interpreter. test_embedding.py has both ways.
os.environ.setdefault("THTW_START_METHOD", "fork")

if folder := os.environ.get("THTW_TESTED_CORE"):  # another build of it, as from `make sanitize`
    from thtw_compile import core

    core.__path__.insert(0, folder)
    assert import_module("thtw_compile.core._core").__file__.startswith(folder)
