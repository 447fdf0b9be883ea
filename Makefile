# Every target sets up what it needs in .venv. Needed beforehand: Python 3.10+ and a C++17 compiler.
PYTHON ?= python3
UNITY ?= ON
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
CPP_FILES = $(shell find cpp -name '*.cpp' -o -name '*.hpp' -o -name '*.c' -o -name '*.h')
EIGEN = "$$($(BIN)/python cpp/cmake/find_eigen.py)"
SITE = "$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')"
CONFIGURE = $(BIN)/cmake -DEIGEN3_INCLUDE_DIR=$(EIGEN) --log-level=WARNING
SUBPROJECT = $(BIN)/cmake -G Ninja -S cpp/examples/subproject --log-level=WARNING \
	-DEigen3_DIR=$(EIGEN)/../../share/eigen3/cmake

.PHONY: demo test build format lint tidy test-cpp test-package test-portable test-sanitize
.PHONY: test-python snapshots models accuracy clean
.PRECIOUS: .venv/%.installed

demo: build
	$(BIN)/odograph demo

# The longest come first, so that parallel jobs end together.
test: test-portable tidy test-sanitize test-python test-package test-cpp lint

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"

.venv/%.installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --no-compile --group $*
	touch $@

# One pip at a time, also under `make -j`.
.venv/test.installed: | .venv/build.installed
.venv/lint.installed: | .venv/test.installed

# The extension, the C++ tests and the installed package share the core in build/python.
build: .venv/build.installed
	$(BIN)/pip install --quiet --no-build-isolation --no-deps --editable . -Cbuild-dir=build/python \
		-Ccmake.define.ODOGRAPH_UNITY=$(UNITY) -Ccmake.define.ODOGRAPH_TESTS=ON

format: .venv/lint.installed
	$(BIN)/ruff format --quiet
	$(BIN)/ruff check --quiet --fix
	@$(BIN)/clang-format -i $(CPP_FILES)

lint: .venv/lint.installed
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	@$(BIN)/clang-format --dry-run --Werror $(CPP_FILES)
	$(BIN)/mypy

# Every unit that the core is compiled from: one for each folder of cpp/src.
tidy: .venv/lint.installed
	$(CONFIGURE) --preset release
	$(BIN)/ninja -C build/release -t inputs odograph | grep -E '\.c(pp|xx)$$' | xargs -n 1 \
		clang-tidy --quiet -p build/release --config-file=.clang-tidy

test-cpp: build
	$(BIN)/cmake --build build/python --target odograph_tests
	build/python/odograph_tests

# As a C++ user would: against the installed package. Each public header must compile alone, and
# programs written for earlier releases must still build. As a C user would: by CMake, pkg-config and
# ctypes. As a part of another project, the core is only configured: `test-release` builds it.
test-package: build .venv/test.installed
	rm -rf build/prefix
	$(BIN)/cmake --build build/python --target odograph_c
	$(BIN)/cmake --install build/python --component cpp --prefix build/prefix > /dev/null
	$(CONFIGURE) -G Ninja -S cpp/examples -B build/example -DCMAKE_PREFIX_PATH=$(CURDIR)/build/prefix
	$(BIN)/cmake --build build/example
	ODOGRAPH_EXAMPLE=build/example/walk_distance $(BIN)/pytest tests/check_ports.py -k example
	$(CONFIGURE) -G Ninja -S cpp/compatibility -B build/compatibility \
		-DCMAKE_PREFIX_PATH=$(CURDIR)/build/prefix
	$(BIN)/cmake --build build/compatibility
	find build/prefix/include -name '*.hpp' | xargs $(CXX) -std=c++17 -fsyntax-only -w -x c++-header \
		-I build/prefix/include -isystem $(EIGEN)
	$(BIN)/cmake -G Ninja -S cpp/examples/c -B build/example-c -DCMAKE_PREFIX_PATH=$(CURDIR)/build/prefix
	$(BIN)/cmake --build build/example-c
	ODOGRAPH_PREFIX=build/prefix $(BIN)/pytest tests/check_c_interface.py
	for fetch in OFF ON; do \
		$(SUBPROJECT) -B build/subproject-$$fetch -DFETCH=$$fetch && \
		test $$(grep -r --include=cmake_install.cmake 'file(INSTALL' build/subproject-$$fetch | wc -l) = 1 \
		|| exit 1; \
	done

# Each source file compiled alone, and the vector code of processors without AVX2. Python runs with
# -S, which keeps the editable install from taking this build's place.
test-portable: .venv/test.installed
	rm -rf build/portable/package
	$(BIN)/pip install --quiet --no-build-isolation --no-deps --target build/portable/package . \
		-Cbuild-dir=build/portable/cmake -Ccmake.build-type=None \
		-Ccmake.define.CMAKE_CXX_FLAGS="-Og -DNDEBUG" -Ccmake.define.ODOGRAPH_TESTS=ON \
		-Ccmake.define.ODOGRAPH_UNITY=OFF -Ccmake.define.ODOGRAPH_AVX2=OFF
	$(BIN)/cmake --build build/portable/cmake --target odograph_tests
	build/portable/cmake/odograph_tests
	PYTHONPATH=build/portable/package:$(SITE) $(BIN)/python -S -m pytest --quiet tests/snapshots

test-sanitize: .venv/build.installed
	$(CONFIGURE) --preset sanitize
	$(BIN)/cmake --build build/sanitize
	build/sanitize/odograph_tests

test-python: build .venv/test.installed
	$(BIN)/pytest

# Stores today's results on simulated walks as the ones that the tests expect.
snapshots: build .venv/test.installed
	ODOGRAPH_WRITE_SNAPSHOTS=1 $(BIN)/pytest --quiet tests/snapshots

models: build .venv/test.installed
	for script in bench/fit/[a-z]*.py; do python -m bench.fit.$$(basename $$script .py) || exit 1; done

accuracy: build .venv/test.installed
	$(BIN)/python -m bench.accuracy

clean:
	rm -rf build dist wheelhouse .venv .venv-*

-include mk/*.mk
