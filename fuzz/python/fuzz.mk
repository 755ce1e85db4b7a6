# The extension under atheris, built with coverage counters and AddressSanitizer.

FUZZERS += python

.PHONY: fuzz-python

PYTHON_FUZZ := $(FUZZ)/python
host = $(shell rustc +nightly --print host-tuple)
# The sanitizer's runtime is the one that atheris brings, and it sees Python's objects in malloc.
sanitizer_runtime = $(shell $(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so
INSTRUMENTED := -Copt-level=1 -Zsanitizer=address -Zexternal-clangrt -Cpasses=sancov-module \
	$(addprefix -Cllvm-args=-sanitizer-coverage-,level=3 inline-8bit-counters pc-table trace-compares)
sanitized_python = PYTHONPATH=$(PYTHON_FUZZ)/package:spec-tests/python PYTHONMALLOC=malloc \
	LD_PRELOAD=$(sanitizer_runtime) ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 $(BIN)/python

fuzz-python: fuzz-tools $(VENV)/fuzz.stamp
	PYO3_BUILD_EXTENSION_MODULE=1 RUSTFLAGS="$(INSTRUMENTED)" cargo +nightly build --locked \
		--package fury-python --target $(host) --target-dir $(PYTHON_FUZZ)
	rm -rf $(PYTHON_FUZZ)/package
	mkdir -p $(PYTHON_FUZZ)/package/fury_xlang $(FUZZ)/findings
	cp -r $(addprefix fury-python/python/fury_xlang/,*.py _standard) $(PYTHON_FUZZ)/package/fury_xlang
	cp $(PYTHON_FUZZ)/$(host)/debug/lib_core.so $(PYTHON_FUZZ)/package/fury_xlang/_core.so
	$(sanitized_python) fuzz/python/run.py $(call libfuzzer_arguments,python)
