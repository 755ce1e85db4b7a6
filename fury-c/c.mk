# The C library: installing it, its example and its tests. See docs/c.md.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
C_PROFILE ?= release

C_BUILT := target/$(patsubst dev,debug,$(C_PROFILE))
C_VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
C_WORK := target/c
# A program of the first release. It is built with the header of that time, and with the present one.
C_FROZEN := spec-tests/frozen/c

# The example and the tests use the library as a user does: installed, and found by pkg-config.
C_STAGE := $(abspath $(C_WORK)/stage)
C_CONFIG := PKG_CONFIG_SYSROOT_DIR=$(C_STAGE) PKG_CONFIG_PATH=$(C_STAGE)/opt/lib/pkgconfig pkg-config
C_FLAGS := -g -Wall -Wextra -pedantic -Werror -I$(C_WORK) $$($(C_CONFIG) --cflags fury)
C_SHARED := $$($(C_CONFIG) --libs fury) -Wl,-rpath,$(C_STAGE)/opt/lib
C_STATIC := $$($(C_CONFIG) --libs --static fury | sed 's/-lfury/-l:libfury.a/')
C_GEN := target/debug/fury gen --lang c
C_VALGRIND := valgrind --quiet --error-exitcode=1 --leak-check=full

.PHONY: c-library c-install c-stage c-example c-test

c-library:
	cargo build --locked --profile $(C_PROFILE) --package fury-c --target-dir target

c-install: c-library
	install -d '$(DESTDIR)$(PREFIX)/include' '$(DESTDIR)$(LIBDIR)/pkgconfig'
	install -m 644 fury-c/include/fury.h '$(DESTDIR)$(PREFIX)/include'
	install -m 644 $(C_BUILT)/libfury_c.a '$(DESTDIR)$(LIBDIR)/libfury.a'
	install -m 755 $(C_BUILT)/libfury_c.so '$(DESTDIR)$(LIBDIR)/libfury.so.1'
	ln -sf libfury.so.1 '$(DESTDIR)$(LIBDIR)/libfury.so'
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(C_VERSION)|' \
		fury-c/fury.pc.in > $(C_BUILT)/fury.pc
	install -m 644 $(C_BUILT)/fury.pc '$(DESTDIR)$(LIBDIR)/pkgconfig'

c-stage: extension
	@for tool in $(firstword $(CC)) $(firstword $(CXX)) pkg-config valgrind; do \
		command -v $$tool >/dev/null || { echo "$$tool is missing: install it." >&2; exit 1; }; \
	done
	rm -rf $(C_WORK)
	$(MAKE) c-install DESTDIR=$(C_STAGE) PREFIX=/opt LIBDIR=/opt/lib
	cargo build --locked --package fury-cli --package fury-c --bins --examples --target-dir target

c-example: c-stage
	$(BIN)/python fury-c/example/write.py $(C_WORK)/graph.json $(C_WORK)/from-python.fury
	$(C_GEN) $(C_WORK)/graph.json -o $(C_WORK)/graph.h
	$(CC) -std=c11 $(C_FLAGS) fury-c/example/main.c $(C_SHARED) -o $(C_WORK)/example
	$(C_VALGRIND) $(C_WORK)/example $(C_WORK)/from-python.fury $(C_WORK)/from-c.fury
	target/debug/examples/read-graph $(C_WORK)/from-c.fury

c-test: c-stage
	target/debug/examples/c-test-peer $(C_WORK)
	$(BIN)/python fury-c/tests/peer/peer.py $(C_WORK)
	for schema in $(C_WORK)/rust.json $(C_WORK)/python.json fury-c/tests/*.json; do \
		$(C_GEN) $$schema -o $(C_WORK)/$$(basename $$schema .json).h || exit; \
	done
	$(CC) -std=c11 $(C_FLAGS) fury-c/tests/*.c $(C_STATIC) -Wl,--wrap=close -o $(C_WORK)/tests
	$(CXX) -std=c++14 $(C_FLAGS) fury-c/tests/*.cpp $(C_SHARED) -o $(C_WORK)/tests-cpp
	$(BIN)/python fury-c/tests/surface.py $(C_STAGE)/opt/lib/libfury.so $(C_WORK)
	readelf --dynamic $(C_WORK)/tests-cpp | grep -qF '[libfury.so.1]'
	test "$$(nm -D --defined-only $(C_STAGE)/opt/lib/libfury.so | awk '{print $$3}' | sort)" \
		= "$$(sed -n 's/^fury_status \(fury_[a-z_]*\)(.*/\1/p' fury-c/include/fury.h | sort)"
	$(C_VALGRIND) $(C_WORK)/tests-cpp
	for header in $(C_FROZEN)/include fury-c/include; do \
		$(CC) -std=c11 -I$$header $(C_FLAGS) $(C_FROZEN)/program.c $(C_SHARED) -o $(C_WORK)/frozen \
			&& (cd $(C_FROZEN) && $(abspath $(C_WORK))/frozen) || exit; \
	done
	cd $(C_WORK) && export RUST_BACKTRACE=0 && ./tests && $(C_VALGRIND) ./tests --brief
