PYTHON ?= python3
BIN := .venv/bin
LAYERS := core observations regions processors rules engine reports
# npm comes with the dev extra, and Biome lints and formats the map's JavaScript and CSS.
NODE := PATH="$(CURDIR)/$(BIN):$$PATH"
BIOME := .venv/biome/node_modules/.bin/biome
VIEW := .venv/view/zencho

# durable-rules calls a function that Python 3.13 removed; this name is its replacement.
export CPPFLAGS += -DPyEval_CallObject=PyObject_CallObject

.PHONY: demo test quick check lint types format docs bench wheel

demo: .venv/installed $(VIEW)
	$(BIN)/zencho demo build/demo

test: .venv/installed-dev $(VIEW)
	$(BIN)/pytest -n auto

quick: .venv/installed-dev $(VIEW)
	$(BIN)/pytest -n auto -m "not slow"

check: lint types
	$(BIN)/pytest -q tests/test_layers.py

lint: .venv/installed-dev $(BIOME)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(NODE) $(BIOME) ci --error-on-warnings

types: .venv/installed-dev $(VIEW)
	$(BIN)/mypy --strict -p zencho

format: .venv/installed-dev $(BIOME)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(NODE) $(BIOME) check --write

docs: .venv/installed
	$(BIN)/zencho processors --markdown > docs/processors.md

bench: .venv/installed-dev
	@$(BIN)/python benchmarks/all.py

# The sdist, the wheel from that, and the demo from that, with nothing else installed.
wheel: .venv/installed-dev
	rm -rf build/wheel && $(BIN)/python -m build --outdir build/wheel . > /dev/null
	$(PYTHON) -m venv build/wheel/venv
	build/wheel/venv/bin/pip install --quiet --disable-pip-version-check build/wheel/*.whl
	cd build/wheel && venv/bin/zencho demo

$(BIOME): | .venv/installed-dev
	$(NODE) npm install --prefix .venv/biome --no-save --no-audit --no-fund @biomejs/biome@2.3.11

# Editors and mypy do not follow the folder mapping in setup.py, so they get a tree of links.
$(VIEW): app | $(BIN)/python
	@rm -rf $@ && mkdir -p $@
	@ln -s "$(CURDIR)"/app/* $(LAYERS:%="$(CURDIR)"/%) $@/
	@echo "$(CURDIR)/$(@D)" > "$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')/zencho-view.pth"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py app/VERSION | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q app $(LAYERS)
	@touch $@

.venv/installed-dev: pyproject.toml setup.py app/VERSION | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@$(BIN)/python -m compileall -q app $(LAYERS)
	@touch $@ .venv/installed
