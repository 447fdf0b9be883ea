# The fuzz tests of `make test`, run for far longer: the core's under the sanitizers.
FUZZ_ROUNDS ?= 500000
FUZZ_FILES ?= 3000

.PHONY: fuzz
fuzz: test-sanitize build .venv/test.installed
	ODOGRAPH_FUZZ_ROUNDS=$(FUZZ_ROUNDS) build/sanitize/odograph_tests fuzz_
	ODOGRAPH_FUZZ_ROUNDS=$(FUZZ_FILES) $(BIN)/pytest tests/formats/test_limits.py -k mutated
	ODOGRAPH_FUZZ_ROUNDS=$(FUZZ_FILES) $(BIN)/pytest tests/live/test_fuzz.py -k mutated
