PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/pytest -n auto --dist worksteal -rsfE

# With no bytecode kept, each of the many processes that tests start compiles the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test quick lint benchmarks pictures always

demo: .venv/installed
	$(BIN)/rose demo

serve: .venv/installed
	$(BIN)/rose serve --demo

test: lint
	$(PYTEST) --cov=rose_monitor

quick: lint
	$(PYTEST) -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks

pictures: .venv/installed-dev
	folder=$$(mktemp -d) && $(BIN)/rose demo $$folder && \
	pdftoppm -png -singlefile -r 90 $$folder/final-closed.pdf docs/report && rm -r $$folder
	$(BIN)/python -m tests.support.picture docs/page.png

# Runs every time, but changes this file only when it makes .venv anew.
.venv/pyvenv.cfg: always
	@PYTHON="$(PYTHON)" scripts/set-up $(or $(MAKECMDGOALS),demo)

.venv/installed: pyproject.toml constraints.txt .venv/pyvenv.cfg
	$(INSTALL) -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt .venv/pyvenv.cfg
	$(INSTALL) -e ".[dev,postgres,sas]"
	touch $@ .venv/installed
