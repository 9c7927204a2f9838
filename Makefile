# Every target makes the virtual environment first, if it is missing or out of date.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
STUDIES := $(wildcard reports/*/make.py)

.PHONY: demo test lint benchmark compare reports $(STUDIES)

demo: $(VENV)/.has-test
	$(BIN)/opsim demo

test: $(VENV)/.has-test
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	for study in $(STUDIES); do $(BIN)/mypy $$study || exit; done
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci --colors=off

benchmark: $(VENV)/.has-benchmark
	$(BIN)/python -m tests.benchmarks.speed; missed=$$?; \
		$(BIN)/python -m tests.benchmarks.refusals || missed=1; \
		$(BIN)/python -m tests.benchmarks.montecarlo && exit $$missed

# The same results as the release? Choose otherwise with: make compare COMMIT=main CASES=random
compare: COMMIT ?= bfbf0e7
compare: $(VENV)/.has-test
	$(BIN)/python -m tests.release.compare $(COMMIT) $(CASES)

# Each study's script writes the README.md and the figures beside it.
reports: $(STUDIES)

$(STUDIES): $(VENV)/.has-test
	$(BIN)/python $@

# The package, installed in place with one of its extras.
$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"opsim needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
