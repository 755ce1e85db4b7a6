.PHONY: packages test-wheel

# Installs the last commit in each way that the README names, and sends a graph through each.
packages: $(VENV)/build.stamp
	$(BIN)/python spec-tests/packages/install.py

# All Python tests on a wheel for PYTHON, in a venv of its own.
test-wheel: WHEEL_VENV = target/wheels-tried/$(shell $(PYTHON) -c 'import sys; print(sys.implementation.cache_tag)')
test-wheel: toolchain
	$(PYTHON) -m venv --clear $(WHEEL_VENV)
	$(WHEEL_VENV)/bin/pip install --quiet -r requirements/build.txt -r requirements/dev.txt
	PYO3_PYTHON=$(abspath $(WHEEL_VENV))/bin/python $(WHEEL_VENV)/bin/maturin build --locked --release \
		--quiet --interpreter $(WHEEL_VENV)/bin/python --out $(WHEEL_VENV)/dist
	$(WHEEL_VENV)/bin/pip install --quiet $(WHEEL_VENV)/dist/*.whl
	$(WHEEL_VENV)/bin/pytest
