# Compiles and links the core, its shared library and its tests for Windows and macOS. Nothing that
# is built for those is run. Needs Debian's g++-mingw-w64-x86-64-posix.
ZIG = $(BIN)/python -m ziglang
CROSS = -G Ninja -S . -DODOGRAPH_TESTS=ON -DCMAKE_BUILD_TYPE=None

.PHONY: test-cross test-windows test-macos test-vector-types
test-cross: test-vector-types test-windows test-macos

test-windows: .venv/build.installed
	$(CONFIGURE) $(CROSS) -B build/windows --toolchain $(CURDIR)/cpp/cmake/mingw.cmake \
		-DCMAKE_CXX_FLAGS="-Og -DNDEBUG -Wa,-mbig-obj"
	$(BIN)/cmake --build build/windows

test-macos: .venv/build.installed .venv/cross.installed
	mkdir -p build/macos
	for tool in c++ ar ranlib; do \
		printf '#!/bin/sh\nexec $(ZIG) %s "$$@"\n' $$tool > build/macos/zig-$$tool; \
		chmod +x build/macos/zig-$$tool; \
	done
	$(CONFIGURE) $(CROSS) -B build/macos -DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_PROCESSOR=arm64 \
		-DCMAKE_CXX_COMPILER=$(CURDIR)/build/macos/zig-c++ -DCMAKE_AR=$(CURDIR)/build/macos/zig-ar \
		-DCMAKE_RANLIB=$(CURDIR)/build/macos/zig-ranlib -DCMAKE_SKIP_INSTALL_RULES=ON \
		-DCMAKE_INSTALL_NAME_TOOL=true -DCMAKE_LINK_DEPENDS_USE_LINKER=OFF \
		-DCMAKE_CXX_FLAGS="-target aarch64-macos.11.0 -O1 -g0 -DNDEBUG"
	$(BIN)/cmake --build build/macos

test-vector-types: .venv/build.installed .venv/cross.installed
	mkdir -p build
	for compiler in "$(CXX)" "$(ZIG) c++"; do \
		$$compiler -std=c++17 -w -Icpp/src -isystem $(EIGEN) -o build/without_gnu_extensions \
			cpp/compatibility/without_gnu_extensions.cpp && build/without_gnu_extensions || exit 1; \
	done
