# The npm package. These targets need Node 20 or later, and js-test needs Chromium too.

NPM := npm --prefix fury-js
JS_TOOLS := fury-js/node_modules/.package-lock.json
JS_INPUTS := target/js-bench-inputs

.PHONY: js-test js-viewer js-bench

js-test: js-viewer extension $(VENV)/dev.stamp
	$(NPM) run lint
	$(NPM) test
	$(BIN)/pytest fury-js/test/exchange

# Makes fury-js/build/viewer.html.
js-viewer: $(JS_TOOLS)
	$(NPM) run viewer

js-bench: $(JS_TOOLS)
	$(NPM) run build
	$(if $(DATA),,$(PYTHON) fury-js/bench/write_inputs.py $(JS_INPUTS))
	node fury-js/bench/main.js $(or $(DATA),$(JS_INPUTS))

$(JS_TOOLS): fury-js/package-lock.json
	@node --version >/dev/null 2>&1 || { echo "Node is missing: install 20 or later." >&2; exit 1; }
	$(NPM) ci --ignore-scripts
