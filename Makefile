PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint accept bench

install: .venv/installed
	@sh scripts/system-libraries.sh

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"MT Studio needs Python 3.11 or later; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

demo: install
	$(BIN)/mtstudio demo

test: install
	$(BIN)/pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

accept: export PATH := $(CURDIR)/$(BIN):$(PATH)
accept: install
	$(BIN)/python ../shared/tools/greens_check.py
	$(BIN)/python ../shared/tools/events_check.py

bench: install
	$(BIN)/python -m benchmarks.greens_speed
	$(BIN)/python -m benchmarks.window_speed
