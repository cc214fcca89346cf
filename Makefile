# Every target sets itself up. The targets of one subject are in mk/.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNS := $(VENV)/runs
READY := $(VENV)/ready

.DEFAULT_GOAL := test
.PHONY: demo test test-all wheel clean

# The tool alone, which is all that the demo needs.
$(RUNS): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

$(READY): $(RUNS)
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@

demo: $(RUNS)
	$(BIN)/jackguard demo

test: $(READY)
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow"

# With the tests that take more than a few seconds each.
test-all: $(READY)
	$(BIN)/pytest -q -n auto --dist worksteal

wheel: $(READY)
	$(BIN)/python -m build --wheel

clean:
	rm -rf build dist

include $(wildcard mk/*.mk)
