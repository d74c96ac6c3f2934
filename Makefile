# make             the study, on built-in networks if the paper's datasets cannot be had
# make paper       the same without that fall-back
# make robustness  the claims again, under the paper's other readings
# make benchmark   the field's usual networks and baselines, and docs/benchmark.md from them
# make notebook    the report's notebook in Jupyter; ARGS=results/NAME for another study
# make test        the tests and doctests; PYTEST_ARGS="-m paper" checks the whole study instead
# make lint        ruff, the import order, snakefmt, Snakemake's lints and mypy
# make docs        write the reference pages, and build the manual into build/docs
# make bench       the benchmarks beside the peers, with BENCH_ARGS
# make pins        resolve envs/requirements*.txt anew, with uv
# make clean       remove what the studies wrote; your own files, .venv and downloads stay
#
# ARGS go to Snakemake: make ARGS="--cores 4 --configfile mine.yaml"
# ARGS=--full-log shows every job in place of the progress bar.

PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: study paper robustness benchmark notebook test lint docs bench pins clean
.NOTPARALLEL:

study: .venv/.run
	@$(BIN)/python -m imcb reproduce $(ARGS)

paper: .venv/.run
	@$(BIN)/python -m imcb reproduce --no-fallback $(ARGS)

robustness: .venv/.run
	@$(BIN)/python -m imcb robustness

benchmark: .venv/.run
	@$(BIN)/python -m imcb reproduce --configfile examples/benchmark.yaml $(ARGS)
	@$(BIN)/python -m benchmarks.field

notebook: .venv/.run
	@$(PIP) install --constraint envs/requirements.txt --editable '.[notebook]'
	@$(BIN)/python -m imcb notebook $(ARGS)

test: .venv/.test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(PYTEST_ARGS)

lint: .venv/.test
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/python -m snakemake --lint
	$(BIN)/python -m mypy

docs: .venv/.test
	$(BIN)/python docs/reference/generate.py
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs build/docs
	@echo "The manual is build/docs/index.html"

bench: .venv/.run
	@$(PIP) install --constraint envs/requirements.txt --editable '.[bench]' || \
		echo "The peers could not be installed, so those that are missing are left out." >&2
	$(BIN)/python -m benchmarks.run $(BENCH_ARGS)

pins:
	$(COMPILE) --output-file envs/requirements.txt
	$(COMPILE) --extra dev --extra cluster --extra parquet --extra spss \
		--constraint envs/requirements.txt --output-file envs/requirements-test.txt
	{ echo '# The pins as one file, for --sdm conda. `make pins` writes it.'; \
	  printf 'channels: [conda-forge]\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n'; \
	  sed 's/.*/      - "&"/' envs/requirements.txt; } >workflow/envs/imcb.yaml

clean: .venv/.run
	@$(BIN)/python -m imcb clean
	rm -rf .snakemake build/docs

.venv/.created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "imcb needs Python 3.11 or later, and '$(PYTHON) --version' says: $$($(PYTHON) --version 2>&1)"; \
		echo "Name another interpreter, as in: make PYTHON=python3.12"; exit 1; } >&2
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info >= (3, 14))' || { \
		echo "Snakemake needs 'immutables', which has no wheel after Python 3.13. Building it takes"; \
		echo "a C compiler and Python's headers. To do without: rm -rf .venv; make PYTHON=python3.13"; \
		command -v cc >/dev/null; } >&2
	$(PYTHON) -m venv .venv
	@touch $@

.venv/.run: .venv/.created envs/requirements.txt pyproject.toml
	@echo "Installing the pinned packages into .venv"
	@$(PIP) install --requirement envs/requirements.txt
	@$(PIP) install --no-deps --editable .
	@touch $@

.venv/.test: .venv/.run envs/requirements-test.txt
	@echo "Installing the test tools into .venv"
	@$(PIP) install --requirement envs/requirements-test.txt
	@touch $@
