# Needs only Python 3.11 or later. Everything is installed into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
SERVERS = $(abspath $(VENV))/servers
CONDA ?= $(shell command -v micromamba || command -v mamba || command -v conda)

.PHONY: demo setup kernels servers test lint schema clean

demo: $(VENV)/.installed
	$(BIN)/formmill demo --out demo

setup: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	touch $(VENV)/.installed $(VENV)/.installed-test $(VENV)/.installed-lint

kernels: $(VENV)/.kernels

servers test: export PATH := $(PATH):$(SERVERS)/bin

# Where PostgreSQL or Redis is missing and cannot be had from conda-forge, the tests that need it skip and say so.
servers: $(VENV)/.installed-test
	@$(BIN)/python -c 'import formmill.orchestrator.cluster.programs as p; p.find_postgres(); p.find_redis()' 2>/dev/null \
		|| test -z "$(CONDA)" -o -d "$(SERVERS)/bin" \
		|| "$(CONDA)" create --quiet --yes --prefix "$(SERVERS)" --override-channels --channel conda-forge postgresql redis-server \
		|| echo "PostgreSQL and Redis could not be installed from conda-forge."

test: $(VENV)/.kernels servers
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
