# All of pytest on the oldest Python and on one without the GIL. Needs micromamba.
PYTHONS = oldest free-threaded
PYTHON_PACKAGE_oldest = python=3.10
PYTHON_PACKAGE_free-threaded = python-freethreading
TEST_GROUP_oldest = test
TEST_GROUP_free-threaded = test-anywhere
# Some libraries of the tests would turn the GIL on again.
TEST_ENVIRONMENT_free-threaded = PYTHON_GIL=0

.PHONY: test-pythons
.PRECIOUS: build/pythons/%/ready
test-pythons: $(PYTHONS:%=test-python-%)

build/pythons/%/ready: pyproject.toml
	micromamba create --yes --quiet --prefix $(CURDIR)/$(@D) --override-channels -c conda-forge \
		$(PYTHON_PACKAGE_$*) pip
	$(@D)/bin/python -m pip install --quiet --group build --group $(TEST_GROUP_$*)
	touch $@

test-python-%: build/pythons/%/ready .venv/build.installed
	$(<D)/bin/python -m pip install --quiet --no-build-isolation --no-deps . -Cbuild-dir=build/python-$* \
		-Ccmake.define.EIGEN3_INCLUDE_DIR=$(EIGEN)
	PATH=$(CURDIR)/$(<D)/bin:$$PATH $(TEST_ENVIRONMENT_$*) $(<D)/bin/python -m pytest
