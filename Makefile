PYTHON ?= python3
BIN := .venv/bin
CORE := thtw_compile/core
TIDIED := $(addsuffix .tidy,$(wildcard $(CORE)/*/*.cpp))

.PHONY: example test sanitize lint core stub

example: core
	$(BIN)/thtw solve examples/plant.thtw

test: core
	$(BIN)/pytest -n auto -rs

# Python itself is not instrumented, so the sanitizer's runtime must be loaded first, and leaks be overlooked.
sanitize: build/sanitized/build.ninja core
	$(BIN)/cmake --build build/sanitized
	THTW_TESTED_CORE="$(CURDIR)/build/sanitized" ASAN_OPTIONS=detect_leaks=0:malloc_context_size=6 \
		LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		$(BIN)/pytest -n auto --capture=sys tests/test_core_*.py

lint: .venv/installed $(TIDIED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	clang-format --dry-run --Werror $(CORE)/*/*.[ch]pp

%.cpp.tidy: .venv/installed
	clang-tidy --quiet $*.cpp -- -std=c++20 -I$(CORE) $(INCLUDES)

INCLUDES = $(addprefix -isystem ,$(shell $(BIN)/python -c "import nanobind, sysconfig; \
	print(sysconfig.get_path('include'), nanobind.include_dir(), nanobind.include_dir() + '/../ext/robin_map/include')"))

# The module goes beside its source, and only what has changed is compiled again.
core: build/core/build.ninja
	@$(BIN)/cmake --build build/core
	@$(BIN)/cmake --install build/core --prefix .

stub: core
	$(BIN)/python -m nanobind.stubgen --quiet --module thtw_compile.core._core --output-file $(CORE)/_core.pyi

build/core/build.ninja: OPTIONS := -DCMAKE_BUILD_TYPE=Release
build/sanitized/build.ninja: OPTIONS := -DCMAKE_BUILD_TYPE=Debug -DTHTW_SANITIZE=ON
build/%/build.ninja: .venv/installed
	$(BIN)/cmake -S $(CORE) -B $(@D) -G Ninja $(OPTIONS) -DCMAKE_INSTALL_MESSAGE=NEVER \
		-DCMAKE_MAKE_PROGRAM="$(CURDIR)/$(BIN)/ninja" -DPython_EXECUTABLE="$(CURDIR)/$(BIN)/python" \
		-Dnanobind_DIR="$$($(BIN)/python -m nanobind --cmake_dir)"

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]' -C wheel.cmake=false -C editable.mode=inplace
	touch $@
