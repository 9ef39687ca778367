# Needs only Python 3.11 or later. `make run ARGS="--config persons=5000"` passes arguments on.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := --constraint requirements.lock --editable

.PHONY: run explore test mutants lint bench docs reference lock
.DELETE_ON_ERROR:

run: .venv/installed-run
	$(BIN)/lifeways run $(ARGS)

explore: .venv/installed-explore
	$(BIN)/lifeways explore $(ARGS)

# The kernels are compiled first, so that the workers do not each compile them.
test: .venv/installed-test
	for config in senegal bilateral gravity; do \
	    $(BIN)/lifeways step compile --configfile config/$$config.yaml || exit; done
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

mutants: .venv/installed-test
	$(BIN)/python tests/mutants.py $(ARGS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/licences.py
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: .venv/installed-bench
	$(BIN)/python benchmarks/against_release.py $(ARGS)
	$(if $(ARGS),,$(BIN)/python benchmarks/lifecourses.py)

# The site goes to site/. A broken link fails the build.
docs: .venv/installed-docs
	$(BIN)/mkdocs build --strict

reference: .venv/installed-run
	$(BIN)/python docs/write_reference.py

lock: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
	    --custom-compile-command "make lock" --quiet --output-file requirements.lock $(ARGS)

# uv is much quicker than pip, but does not read pip's settings, such as a mirror; so pip is the fallback.
# Every job starts a Python, which takes twice as long unless the packages are byte-compiled.
.venv/installed-%: requirements.lock pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode $(INSTALL) '.$(EXTRA)' \
	    || $(BIN)/python -m pip install $(INSTALL) '.$(EXTRA)'
	touch $@

EXTRA = $(if $(filter run,$*),,[$*])

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("lifeways needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	@echo "Installing into .venv. This happens once."
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
