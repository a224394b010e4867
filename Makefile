# Each target sets up what it needs in .venv. Another Python: make run PYTHON=python3.13
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint paper bench

run: .venv/with-core
	$(BIN)/twin run bay-area --report

test: .venv/with-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

paper: .venv/with-dev
	$(BIN)/python benchmarks/paper.py

bench: .venv/with-bench
	$(BIN)/python benchmarks/engines.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check \
		--editable ".$(if $(filter-out core,$*),[$*])"
	touch $@
