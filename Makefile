PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint accept bench dist check-dist bundle desktop

install: .venv/compiled
	@sh scripts/system-libraries.sh

.venv/installed: pyproject.toml setup.py
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"MT Studio needs Python 3.11 or later; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

.venv/compiled: .venv/installed mtstudio/engine/greens/kernel.py \
		mtstudio/engine/estimate/orientation_loops.py mtstudio/engine/estimate/fit_loops.py
	$(BIN)/python -m compileall -q mtstudio
	$(BIN)/mtstudio prepare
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
	$(BIN)/python ../shared/tools/field_check.py
	$(BIN)/python ../shared/tools/awkward_check.py
	$(BIN)/python ../shared/tools/field_check.py --more --misses 0 nenana-2012
	$(BIN)/python ../shared/tools/simulated_check.py

bench: install
	$(BIN)/python -m benchmarks.greens_speed
	$(BIN)/python -m benchmarks.path_model_speed
	$(BIN)/python -m benchmarks.kernel_speed
	$(BIN)/python -m benchmarks.reading_speed
	$(BIN)/python -m benchmarks.scale_speed
	$(BIN)/python -m benchmarks.window_speed
	$(BIN)/python -m benchmarks.window_stalls

# The wheel is built from the sdist, so it shows what either lacks.
dist: install
	rm -f dist/mtstudio-*
	$(BIN)/python -m build --quiet

check-dist: dist
	PYTHON=$(PYTHON) sh packaging/check-wheel.sh dist/mtstudio-*.whl

bundle: install
	$(BIN)/python -m pip install --quiet --editable '.[bundle]'
	$(BIN)/pyinstaller --noconfirm --log-level WARN packaging/mtstudio.spec
	cp packaging/install-desktop.sh packaging/mtstudio.desktop packaging/mtstudio-mime.xml \
		resources/icon.svg dist/mtstudio/
	sh packaging/check-installed.sh "$(CURDIR)/dist/mtstudio/mtstudio"

desktop: install
	sh packaging/install-desktop.sh $(BIN)/mtstudio
