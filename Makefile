PYTHON ?= python3
BIN := .venv/bin

# mypy cannot follow setup.cfg's package_dir, so it gets the installed shape as a tree of links.
TYPED := build/typed

# pip does this for a wheel. Where Python may not write bytecode itself, it halves the time to start.
BYTECODE := $(BIN)/python -m compileall -q compiler runtime interface

.PHONY: help demo test lint types long bench examples

help:
	@echo "make demo   set up .venv and solve an example"
	@echo "make test   ruff, mypy and the tests"
	@echo "make long   the tests that take many minutes"
	@echo "make bench  the benchmarks"

# A solver's exit status for "satisfiable" is 10.
demo: .venv/.installed
	$(BIN)/satc solve examples/queens8.cnf; test $$? -eq 10

test: lint types
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/.installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: .venv/.installed-for-tests
	rm -rf $(TYPED)
	mkdir -p $(TYPED)/satc
	cd $(TYPED)/satc && ln -s ../../../interface/* ../../../compiler ../../../runtime .
	MYPYPATH=$(TYPED) $(BIN)/mypy -p satc
	MYPYPATH=$(TYPED) $(BIN)/mypy --explicit-package-bases examples/*.py benchmarks

# One at a time: each takes gigabytes.
long: .venv/.installed-for-tests .venv/.installed-for-fpga
	$(BIN)/pytest -m long --durations=0

bench: .venv/.installed-for-fpga
	$(BIN)/python -m benchmarks

examples: .venv/.installed
	rm -rf examples/tiny/tiny.satc
	$(BIN)/satc compile examples/tiny/tiny.cnf --arch zhong -o examples/tiny/tiny.satc

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BYTECODE)
	touch $@

.venv/.installed-for-tests: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[test]"
	$(BYTECODE)
	touch .venv/.installed $@

.venv/.installed-for-fpga: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[fpga]"
	$(BYTECODE)
	touch .venv/.installed $@
