# Each target builds the environment that it needs, in .venv.
PYTHON ?= python3
INPUT ?= datasets/friends.txt
ARGS ?= $(if $(filter datasets/friends.txt,$(INPUT)),--undirected)
BIN := .venv/bin
# Tests and tasks are hundreds of short processes, each of which would compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint test-cluster test-wheel ready compiled kernels cluster-up cluster-down hosts-up hosts-down bench clean

run: .venv/has-plot
	@$(BIN)/python -m graphsim.jobs.jaccard "$(INPUT)" $(ARGS)

test: ready
	$(BIN)/pytest -n auto --dist loadgroup

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Starts each Hadoop unless it is up, and then stops it too. ONLY= picks tests by name.
# A job mostly does one thing at a time, and often waits, so three of them keep two cores busy.
test-cluster: ready .venv/has-spark
	$(BIN)/pytest -m cluster tests/cluster -n 3 --dist loadgroup --durations 10 $(if $(ONLY),-k "$(ONLY)")

test-wheel: ready
	$(BIN)/pytest -m wheel tests/test_wheel.py

# pip uses one core, so the kernels compile meanwhile.
ready: .venv/has-plot
	@$(MAKE) --silent --jobs 2 .venv/has-dev compiled

# Fills the kernel cache on all cores. Otherwise many a test's process would load numba, and others would wait for it.
compiled: .venv/has-plot
	@folder=$$(mktemp -d); trap 'rm -r "$$folder"' EXIT; $(BIN)/python -m graphsim.kernels.runtime.precompile "$$folder"

# Lists the kernel calls that tests have found unlisted, drops those that are gone, and compiles all into the cache.
kernels: .venv/has-dev
	$(BIN)/python -m graphsim.kernels.runtime.precompile --update build/kernel-calls.txt

cluster-up:
	cluster/hadoop/cluster up

cluster-down:
	cluster/hadoop/cluster down

hosts-up: .venv/has-plot
	PYTHON=$(CURDIR)/$(BIN)/python cluster/hadoop/hosts up

hosts-down:
	cluster/hadoop/hosts down

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv out

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("graphsim needs Python 3.11 or later; set PYTHON=" if sys.version_info < (3, 11) else 0)'
	@$(PYTHON) -m venv .venv

# Tests import little of their large libraries, so those are not compiled in advance.
.venv/has-%: pyproject.toml | $(BIN)/python
	@echo "Installing graphsim[$*] into .venv" >&2
	@$(BIN)/pip install --quiet $(if $(filter dev,$*),--no-compile) --editable ".[$*]" >&2
	@touch $@
