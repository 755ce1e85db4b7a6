# Fuzzing, outside CI: make fuzz [SECONDS=600] [ONLY=value] [MEMORY_MB=2048]
#
# It runs, one after another, the fuzzers whose names hold ONLY. A finding ends the run, and is saved
# in target/fuzz/findings. To add a cargo-fuzz target, put it in fuzz_targets/ and in Cargo.toml, and
# name its seeds below. Any other fuzzer adds its NAME to FUZZERS and has a rule fuzz-NAME.

SECONDS ?= 600
MEMORY_MB ?= 2048

FUZZ := target/fuzz
CARGO_FUZZERS := $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))
FUZZERS := $(CARGO_FUZZERS)

# Folders that seeds.py makes.
SEEDS.value_fury := fury
SEEDS.value_fory := fory
SEEDS.typed := fury fory
SEEDS.records := records
SEEDS.blocks := blocks

# What libFuzzer is given, for the fuzzer $(1).
libfuzzer_arguments = $(FUZZ)/corpus/$(1) $(addprefix $(FUZZ)/seeds/,$(SEEDS.$(1))) $(2) \
	-max_total_time=$(SECONDS) -rss_limit_mb=$(MEMORY_MB) -malloc_limit_mb=64 -timeout=10 \
	-max_len=4096 -len_control=10 -print_funcs=0 -print_final_stats=1 \
	-artifact_prefix=$(FUZZ)/findings/$(1)-

.PHONY: fuzz fuzz-seeds fuzz-tools lint-fuzz $(CARGO_FUZZERS:%=fuzz-%)

chosen_fuzzers = $(strip $(foreach name,$(FUZZERS),$(if $(findstring $(or $(ONLY),$(name)),$(name)),$(name))))

fuzz:
	$(MAKE) --jobs=1 $(addprefix fuzz-,$(or $(chosen_fuzzers),$(error ONLY matches none of: $(FUZZERS))))

# To find uses after return, the sanitizer would leak 11 MB each time that a deep value changes stacks.
$(CARGO_FUZZERS:%=fuzz-%): export ASAN_OPTIONS := detect_stack_use_after_return=0
$(CARGO_FUZZERS:%=fuzz-%): fuzz-%: fuzz-seeds fuzz-tools
	mkdir -p $(FUZZ)/corpus/$*
	PATH="$(abspath $(FUZZ))/bin:$$PATH" cargo +nightly fuzz run --sanitizer address \
		--codegen-units 16 --target-dir $(FUZZ)/build $* $(call libfuzzer_arguments,$*,--)

fuzz-seeds: | toolchain
	mkdir -p $(FUZZ)/findings
	$(PYTHON) fuzz/seeds.py $(FUZZ)/seeds

fuzz-tools: | toolchain
	@command -v rustup >/dev/null && command -v c++ >/dev/null \
		|| { echo "Fuzzing needs rustup, for nightly Rust, and a C++ compiler." >&2; exit 1; }
	rustup run nightly rustc --version || rustup toolchain install nightly --profile minimal
	command -v cargo-fuzz || cargo install --locked --version '^0.13' --root $(FUZZ) cargo-fuzz

lint: lint-fuzz

lint-fuzz:
	cargo fmt --manifest-path fuzz/Cargo.toml --check
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target --locked \
		--no-default-features -- --deny warnings

include fuzz/python/fuzz.mk
