# Checks all that a release needs and that runs without Docker. Linux only.
.PHONY: test-release test-wheel test-git-url test-subproject
test-release: test-wheel test-git-url test-subproject

# Installs $(2) into a new environment $(1), and uses it from a folder outside the checkout.
define use_as_a_user
	rm -rf $(1)
	$(PYTHON) -m venv $(1)
	$(1)/bin/pip install --quiet $(2)
	$(1)/bin/python mk/check_extension.py
	folder=$$(mktemp -d) && cp tests/test_installed.py examples/*.py $$folder && cd $$folder && \
		$(CURDIR)/$(1)/bin/odograph demo && $(CURDIR)/$(1)/bin/pip install --quiet pandas && \
		for script in *.py; do $(CURDIR)/$(1)/bin/python $$script || exit 1; done && rm -r $$folder
endef

test-wheel: .venv/build.installed .venv/release.installed
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/cibuildwheel --print-build-identifiers --platform linux --archs x86_64,aarch64,armv7l
	$(BIN)/cibuildwheel --print-build-identifiers --platform macos --archs x86_64,arm64
	$(BIN)/cibuildwheel --print-build-identifiers --platform windows --archs AMD64
	rm -rf dist wheelhouse
	$(BIN)/python -m build
	$(BIN)/auditwheel repair dist/*.whl
	$(BIN)/python mk/check_wheel.py wheelhouse/*.whl
	$(BIN)/twine check --strict wheelhouse/*.whl dist/*.tar.gz
	$(call use_as_a_user,build/user-wheel,wheelhouse/*.whl)

# This installs the last commit, and not the working files.
test-git-url:
	$(call use_as_a_user,build/user-git,git+file://$(CURDIR))

# Builds the core inside a parent project, whose installation must hold its own program alone.
test-subproject: .venv/build.installed
	rm -rf build/subproject-prefix
	$(SUBPROJECT) -B build/subproject -DFETCH=ON -DCMAKE_BUILD_TYPE=None
	$(BIN)/cmake --build build/subproject
	$(BIN)/cmake --install build/subproject --prefix build/subproject-prefix
	test "$$(find build/subproject-prefix -type f)" = build/subproject-prefix/bin/walk_distance
