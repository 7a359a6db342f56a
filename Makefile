# Needs only Python 3.11 or later. Everything is installed into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo setup kernels test lint schema clean

demo: $(VENV)/.installed
	$(BIN)/formmill demo --out demo

setup: $(VENV)/.installed-test $(VENV)/.installed-lint

kernels: $(VENV)/.kernels

test: $(VENV)/.kernels
	$(BIN)/pytest --numprocesses auto --dist worksteal $(ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python
	$(BIN)/lint-imports

schema: $(VENV)/.installed
	$(BIN)/python -c 'import json, formmill.models.result as r; print(json.dumps(r.result_schema(), indent=1))' >docs/result.schema.json

clean:
	rm -rf $(VENV) demo build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "formmill needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# Compiled once beforehand, or each process of the tests would compile them for itself.
$(VENV)/.kernels: $(VENV)/.installed-test
	$(BIN)/formmill demo --out $(VENV)/demo --workers 1 >/dev/null
	rm -rf $(VENV)/demo
	touch $@

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
