PYTHON ?= python3
VENV ?= .venv
SEEDS ?= 0:500
BIN := $(VENV)/bin

.PHONY: demo test properties format docs bench calibrate

demo: $(VENV)/installed
	@$(BIN)/rankcore demo

test: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4

properties: $(VENV)/installed-dev
	RANKCORE_SEEDS=$(SEEDS) OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto tests/project/test_properties.py

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .

docs: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	$(BIN)/mkdocs build --strict

bench: $(VENV)/installed
	-$(BIN)/python -m pip install --quiet --editable ".[bench]"
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/growth.py

calibrate: $(VENV)/installed
	$(BIN)/python benchmarks/calibration.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/installed
