# Each target sets up what it needs in .venv. It takes Python 3.10 or later, and Rust.
PYTHON ?= python3
JOBS ?= compare birewire small controls estimate stationary hidden paths cluster reading run_lengths
BIN := $(CURDIR)/.venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python
# Only the modules that are used get compiled, at their first import.
export PIP_COMPILE := false
unexport PYTHONDONTWRITEBYTECODE
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
RUST_SOURCES := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

.PHONY: demo test test-rust test-python test-long lint lint-rust lint-python docs check-wheel check-source bench
.PRECIOUS: .venv/group-%

demo: VILLAGE := examples/simulated_village
demo: OPTIONS = $(VILLAGE)/arcs.csv --nodes $(VILLAGE)/nodes.csv --dyads $(VILLAGE)/dyads.csv \
	--groups wealth religion --controls kinship "log(distance)" reciprocity \
	--benefit transitivity --seed 1
demo: .venv/built
	$(BIN)/schlaufen test $(OPTIONS) -n 999
	$(BIN)/schlaufen estimate $(OPTIONS)
	@echo "The village was simulated with γ = 0.15 for transitivity and 1.7 for reciprocity."

test: test-rust test-python

# `nice` lets the extension's build go first, since all else waits for that.
test-rust:
	MAKEFLAGS= nice cargo test --locked --package schlaufen --lib

test-python: .venv/built .venv/group-test
	$(PYTEST)

test-long: .venv/built .venv/group-test
	$(PYTEST) -m long

lint: lint-rust lint-python

lint-rust: .venv/ready
	cargo fmt --check
	MAKEFLAGS= nice cargo clippy --locked --profile test --all-targets -- --deny warnings

lint-python: .venv/group-test .venv/group-lint .venv/built
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml schlaufen._core

# The tests store what the pages' code prints and draws, so beside them the site waits and reuses it.
# A failed build forgets the pages that it read, or the next would skip them and their warnings.
docs: .venv/built .venv/group-docs | $(if $(filter test test-python,$(MAKECMDGOALS)),test-python)
	OPENBLAS_NUM_THREADS=1 $(BIN)/sphinx-build -M html docs build/docs --quiet --fail-on-warning \
		--jobs auto || { rm -rf build/docs/doctrees docs/reference/generated; exit 1; }
	@echo "Open build/docs/html/index.html"

# Installs the wheel outside the checkout, beside the oldest dependencies that we declare.
check-wheel: .venv/built
	.ci/check-install wheel

# The two ways that compile from scratch.
check-source: .venv/ready
	.ci/check-install sdist
	.ci/check-install git

# Prints the tables of docs/speed.md. One thread for everyone, unless a measurement asks for two.
bench: export OPENBLAS_NUM_THREADS := 1
bench: export OMP_NUM_THREADS := 1
bench: .venv/built .venv/group-bench
	for job in $(JOBS); do $(BIN)/python benches/$$job.py || exit; done

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

.venv/group-%: .venv/ready pyproject.toml
	$(BIN)/pip install --quiet --group $*
	touch $@

.venv/built: .venv/ready pyproject.toml $(RUST_SOURCES)
	$(BIN)/maturin develop --release --locked
	touch $@
