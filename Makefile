PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

# Notebook kernels must find this environment's Python first.
export PATH := $(CURDIR)/$(BIN):$(PATH)

NBVAL := $(BIN)/python -m pytest --nbval --nbval-current-env --numprocesses 2 --dist loadscope
LONG_NOTEBOOKS := book/published.ipynb book/errata.ipynb $(wildcard book/key/*.ipynb)

.PHONY: book pdf test test-long lint browser lab refresh reproduce bench levels clean

book: $(READY)
	TQDM_DISABLE=1 $(BIN)/jupyter-book build . --all --warningiserror --keep-going
	@echo "Open $(CURDIR)/_build/html/index.html"

# Run `make book` first. It needs Chromium or Chrome on the PATH, or named in CHROMIUM.
pdf: $(READY)
	$(BIN)/python book/pdf.py

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 2
	$(NBVAL) $(filter-out $(LONG_NOTEBOOKS),$(wildcard book/*.ipynb))

test-long: $(READY)
	$(BIN)/python -m pytest -m long --numprocesses 2
	$(NBVAL) $(LONG_NOTEBOOKS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy book/_ext --follow-imports silent --disable-error-code import-untyped

# Run `make book` and `make pdf` first.
browser: $(READY)
	$(BIN)/python -m pytest tests/site -m browser

lab: $(READY)
	TQDM_DISABLE=1 $(BIN)/jupyter lab book $(OPTIONS)

refresh: $(READY)
	$(BIN)/python book/refresh.py $(NOTEBOOKS)

reproduce: $(READY)
	$(BIN)/python -m mono_core.published $(OPTIONS)

bench: $(READY)
	$(BIN)/python -m benchmarks $(OPTIONS)

levels: $(READY)
	$(BIN)/python -m benchmarks.levels $(OPTIONS)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit('Python 3.11 or later is needed: make PYTHON=...' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/python -m compileall -q mono_core  # as pip would, if the install were not editable
	@touch $@
