PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all pytest lint fuzz bench lowest

demo: .venv/installed
	$(BIN)/certify check --algo wimp

# The tests start many interpreters, which would each compile the source and start idle threads.
unexport PYTHONDONTWRITEBYTECODE
test test-all: export OPENBLAS_NUM_THREADS = 1

test test-all: .venv/installed-dev
	$(MAKE) --no-print-directory --jobs=2 pytest lint fuzz $(if $(filter test-all,$@),LONG=yes)

# Each worker takes neighbouring tests, which share their fixtures.
pytest: .venv/installed-dev
	LONG=$(LONG) $(BIN)/pytest -q -n auto --dist worksteal $(if $(LONG),-m "")

# From an empty corpus, so that every run tries the same inputs.
fuzz: .venv/installed
	rm -rf build/fuzz
	mkdir -p build/fuzz
	$(BIN)/certify fuzz $(addprefix --algo ,lru clock wimp-det wimp landlord bbn) \
		--examples $(if $(LONG),1200,200) --seed 1 --corpus build/fuzz --junit build/fuzz/junit.xml

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict certify algorithms properties
	$(BIN)/lint-imports --no-logo

# Every command, with the lowest version of each library that pyproject.toml allows.
lowest:
	$(PYTHON) .ci/lowest.py build/lowest

# An hour or two. TRACE names the weighted trace: see docs/benchmarks.md.
bench: .venv/installed-dev
	$(BIN)/python benchmarks/speed.py $(if $(TRACE),--trace $(TRACE))
	$(BIN)/python benchmarks/mutation_score.py
	$(BIN)/python benchmarks/brute_force.py
	$(BIN)/python benchmarks/supervision.py
	$(BIN)/python benchmarks/work_functions.py

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
