# Apache Fory's own libraries, each behind a driver of ours. See README.md beside this file.

FORY := spec-tests/fory
PEERS := target/interop

.PHONY: interop interop-peers fory-golden fory-matrix rust-peer java-toolchain

interop: extension interop-peers
	cargo build --locked --package fury-fory-driver --target-dir target
	cargo build --locked --package fury-cli --package fury-c --target-dir target
	$(BIN)/python $(FORY)/interop.py

interop-peers: $(PEERS)/python.stamp $(PEERS)/java.stamp rust-peer

fory-golden: interop-peers
	$(PYTHON) $(FORY)/run_peers.py golden

fory-matrix: interop-peers
	$(PYTHON) $(FORY)/run_peers.py matrix

$(PEERS)/python.stamp: $(FORY)/peers/python/requirements.txt | toolchain
	$(PYTHON) -m venv $(PEERS)/python
	$(PEERS)/python/bin/pip install --quiet --requirement $<
	@touch $@

$(PEERS)/java.stamp: $(FORY)/peers/java/pom.xml $(wildcard $(FORY)/peers/java/*.java) | java-toolchain
	rm -rf $(PEERS)/java
	mvn --batch-mode --quiet --file $< -DoutputDirectory=$(abspath $(PEERS)/java/lib) \
		org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies
	javac --release 17 -encoding UTF-8 -cp '$(PEERS)/java/lib/*' -d $(PEERS)/java/classes \
		$(filter %.java,$^)
	@touch $@

rust-peer: | toolchain
	cargo build --locked --package fory-peer --target-dir target

java-toolchain:
	@command -v javac >/dev/null && command -v mvn >/dev/null \
		|| { echo "Java is missing: install a JDK (17 or later) and Maven." >&2; exit 1; }
