PYTHON ?= python3
BIN := .venv/bin
# Packages are installed without bytecode, which Python must then be free to write.
unexport PYTHONDONTWRITEBYTECODE
# Tests run two at a time, so each keeps to one core.
RUN := PATH="$(CURDIR)/$(BIN):$$PATH" OPENBLAS_NUM_THREADS=1 LOKY_MAX_CPU_COUNT=1

.PHONY: test demo export lint exported notebooks pytest book site pages lowest studies bench

# `lint`, `exported` and `site` each use one core, so they run beside a target that uses two.
test: .venv/dev-installed
	$(MAKE) --jobs 2 notebooks exported lint
	$(MAKE) --jobs 2 pytest site

demo: .venv/examples-installed
	$(BIN)/msnmix example periodontal --out demo-results/periodontal.csv --overwrite
	$(BIN)/msnmix fit demo-results/periodontal.csv \
	    "BL.PD.avg + V3.PD.avg + V5.PD.avg ~ Group" --subject PID \
	    --clusters 2 --membership "~ Age" --seed 1 --out demo-results --overwrite

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@

export: .venv/dev-installed
	$(RUN) ruff format --quiet .
	$(RUN) nbdev_clean
	$(RUN) python tools/export.py

lint: .venv/dev-installed
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

exported: .venv/dev-installed
	$(RUN) python tools/export.py --check

pytest: .venv/dev-installed
	$(RUN) pytest --numprocesses 2 --dist worksteal

# Every notebook, or with ONLY=nbs/x/y.ipynb one. The outputs are kept for `site`.
notebooks: .venv/dev-installed
	$(RUN) python -m tools.keep_outputs nbdev_test --n_workers 2 $(if $(ONLY),--path $(ONLY))

site: .venv/dev-installed
	$(RUN) python -m tools.book

book: notebooks
	$(MAKE) site

# Needs Chromium on the PATH, and the book.
pages: .venv/pages-installed
	$(BIN)/python tools/clipping.py

# The tests again, with every dependency at the lowest version that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) tools/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[test]"
	OPENBLAS_NUM_THREADS=1 LOKY_MAX_CPU_COUNT=1 .venv-lowest/bin/pytest --numprocesses 2

# These two rewrite the tables in nbs/guide/results. Name some parts with ONLY="a b".
studies: .venv/dev-installed .venv/studies-installed
	$(BIN)/python -m studies $(ONLY)

bench: .venv/bench-installed
	$(BIN)/python -m benchmarks $(ONLY)
