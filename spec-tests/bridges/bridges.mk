# The uniffi and rustbif crates, against the bridges.

BRIDGE_PEERS := --manifest-path spec-tests/bridges/Cargo.toml
BRIDGE_BUILD := $(BRIDGE_PEERS) --target-dir target --locked

.PHONY: bridges bridges-speed lint-bridges

bridges: | toolchain
	cargo test $(BRIDGE_BUILD)

bridges-speed: | toolchain
	cargo run $(BRIDGE_BUILD) --release --example speed

lint: lint-bridges

lint-bridges:
	cargo fmt $(BRIDGE_PEERS) --check
	cargo clippy $(BRIDGE_BUILD) --all-targets -- --deny warnings
