# The speed figures of docs/speed.md. Each set of peers has an environment of its own.
BLOCKS_BIN = .venv-bench-blocks/bin

.PHONY: bench bench-instructions
.PRECIOUS: .venv-bench-%/installed

.venv-bench-%/installed: bench/speed/requirements-%.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --requirement $<
	touch $@

# These peers run in one process with odograph, which they take from the build in .venv.
bench: build $(foreach peers,gaitmap mobgap blocks skdh,.venv-bench-$(peers)/installed)
	$(BIN)/python -c 'import site; print("import site; site.addsitedir(%r)" % site.getsitepackages()[0])' \
		> "$$($(BLOCKS_BIN)/python -c 'import site; print(site.getsitepackages()[0])')/odograph.pth"
	$(BIN)/python -m bench.speed
	$(BLOCKS_BIN)/python -m bench.speed.beside_vqf
	$(BIN)/python -m bench.speed.long_files
	$(BLOCKS_BIN)/python -m bench.speed.reading
	$(BLOCKS_BIN)/python -m bench.speed.blocks
	$(BLOCKS_BIN)/python -m bench.speed.loggers
	$(BIN)/python -m bench.speed.batch
	$(BIN)/python -m bench.speed.study
	$(BIN)/python -m bench.accuracy.mobilised

# Instructions per sample, counted by emulation. Needs qemu-user-static and g++-aarch64-linux-gnu.
bench-instructions: build
	$(CONFIGURE) -G Ninja -S . -B build/count-x86_64
	$(CONFIGURE) -G Ninja -S . -B build/count-aarch64 --toolchain $(CURDIR)/cpp/cmake/aarch64.cmake
	$(BIN)/cmake --build build/count-x86_64
	$(BIN)/cmake --build build/count-aarch64
	$(BIN)/python -m bench.speed.instructions build/count-x86_64 build/count-aarch64
