PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

.PHONY: demo test floors lint unit browser format build bench pictures gallery site

demo: build
	$(BIN)/tptwidgets demo $(ARGS)

test: lint build
	$(BIN)/python scripts/ensure_browser.py --all
	$(BIN)/npm test --silent
	$(BIN)/pytest -n 2 --ignore tests/browser
	$(MAKE) --jobs 2 --assume-old build browser floors

# A short run with every dependency at its declared minimum, in an environment of its own.
floors: build .venv/floors/installed
	.venv/floors/bin/python -m pytest -q -p no:cacheprovider -W ignore::DeprecationWarning tests/test_smoke.py

.venv/floors/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv/floors
	.venv/floors/bin/python -m pip install --quiet --no-compile pytest $$($(BIN)/python scripts/floors.py)
	touch $@

lint: node_modules/.package-lock.json
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/npm run --silent lint
	$(BIN)/npm run --silent types

unit: build
	$(BIN)/npm test --silent
	$(BIN)/pytest -n 2 --ignore tests/browser

browser: build
	$(BIN)/python scripts/ensure_browser.py
	$(BIN)/pytest tests/browser

format: node_modules/.package-lock.json
	$(BIN)/python -m scripts.trait_types
	$(BIN)/ruff check --fix-only --quiet
	$(BIN)/ruff format
	$(BIN)/npm run --silent format

bench: build
	$(BIN)/python scripts/ensure_browser.py
	$(BIN)/python -m benchmarks $(ARGS)

pictures: build
	$(BIN)/python scripts/ensure_browser.py
	$(BIN)/python -m scripts.pictures

site: build
	$(BIN)/python -m scripts.manual_site

gallery: build
	$(BIN)/python -m scripts.gallery

# Always rebuilt: it takes a moment, and a stale bundle is hard to notice.
# The bytecode is what pip writes at an install. Where Python may not write it, every new kernel would compile the source.
build: node_modules/.package-lock.json
	$(BIN)/npm run --silent build
	$(BIN)/python -m compileall -q tptwidgets

node_modules/.package-lock.json: package-lock.json | .venv/installed
	$(BIN)/npm ci --ignore-scripts

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
