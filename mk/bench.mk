# The speed figures of docs/speed.md. Each set of peers has an environment of its own.
BLOCKS_BIN = .venv-bench-blocks/bin

.PHONY: bench
.PRECIOUS: .venv-bench-%/installed

.venv-bench-%/installed: bench/speed/requirements-%.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --requirement $<
	touch $@

# These peers run in one process with odograph, which they take from the build in .venv.
bench: build $(foreach peers,gaitmap mobgap blocks,.venv-bench-$(peers)/installed)
	$(BIN)/python -c 'import site; print("import site; site.addsitedir(%r)" % site.getsitepackages()[0])' \
		> "$$($(BLOCKS_BIN)/python -c 'import site; print(site.getsitepackages()[0])')/odograph.pth"
	$(BIN)/python -m bench.speed
	$(BLOCKS_BIN)/python -m bench.speed.reading
	$(BLOCKS_BIN)/python -m bench.speed.blocks
	$(BLOCKS_BIN)/python -m bench.speed.loggers
	$(BIN)/python -m bench.speed.batch
	$(BIN)/python -m bench.speed.study
	$(BIN)/python -m bench.accuracy.mobilised
