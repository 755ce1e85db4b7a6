# Each target sets up what it needs, in .venv and target/. Most need only Rust and Python.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(abspath $(BIN)/python)

.PHONY: test lint oldest-rust demo corpus bench extension toolchain

CARGO_TEST := cargo test --locked --all-features --workspace \
	--exclude fury-python --exclude fury-benches --exclude fory-peer --exclude fury-fory-driver

# The command's tests of signals, pipes and terminals run again on the Python package's script.
test: extension $(VENV)/dev.stamp
	$(CARGO_TEST)
	FURY_COMMAND=$(abspath $(BIN)/fury) $(CARGO_TEST) --test command -- manners:: manual::
	$(BIN)/pytest

lint: $(VENV)/dev.stamp
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --all-features -- --deny warnings
	RUSTDOCFLAGS="--deny warnings" cargo doc --locked --no-deps --all-features -p fury-core -p fury-derive
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# The library needs an earlier Rust than the rest. Of its features, parking_lot alone needs 1.95.
OLDEST_RUST = $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' fury-core/Cargo.toml)
FEATURES = $(shell sed -n '/^\[features/,/^$$/s/ = .*//p' fury-core/Cargo.toml)
oldest-rust:
	rustup toolchain install $(OLDEST_RUST) --profile minimal
	cargo +$(OLDEST_RUST) check --locked --target-dir target/oldest-rust --package fury-core \
		--features "$(filter-out parking_lot,$(FEATURES))"

# DATA=file takes Debian's package index as JSON Lines, instead of this workspace's Cargo.lock.
demo: extension
	cargo build --locked --release --package fury-demo
	$(BIN)/python demo/demo.py target/release/fury-demo $(or $(DATA),Cargo.lock)

# Objects that other libraries make, through an exact codec. BESIDE="pickle pyfory" adds peers.
corpus: extension $(VENV)/corpus.stamp
	$(BIN)/python spec-tests/corpus/run.py $(BESIDE)

# DATA=folder takes the real inputs, instead of generated ones of the same shape.
bench: extension $(VENV)/bench.stamp
	cargo run --locked --release --package fury-benches
	$(BIN)/python benches/python $(if $(DATA),--data $(DATA))
	$(BIN)/python benches/python/records.py $(if $(DATA),--data $(DATA))
	$(MAKE) js-bench

extension: $(VENV)/build.stamp
	$(BIN)/maturin develop --locked --release --quiet

toolchain:
	@cargo --version >/dev/null 2>&1 \
		|| { echo "Rust is missing: install 1.95 or later, for instance with rustup." >&2; exit 1; }
	@$(PYTHON) -c 'import sys, venv, ensurepip; sys.exit(sys.version_info < (3, 10))' 2>/dev/null \
		|| { echo "Python 3.10 or later with venv is missing: install it, or set PYTHON." >&2; exit 1; }

$(VENV)/build.stamp: requirements/build.txt | toolchain
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --requirement $<
	@touch $@

$(VENV)/%.stamp: requirements/%.txt $(VENV)/build.stamp
	$(BIN)/pip install --quiet --requirement $<
	@touch $@

include fury-c/c.mk
include fury-js/js.mk
include fuzz/fuzz.mk
include spec-tests/bridges/bridges.mk
include spec-tests/fory/interop.mk
include spec-tests/packages/packages.mk
