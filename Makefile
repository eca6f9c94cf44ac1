# Every target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
SOURCES := protocol selectors variators assessment launcher

.PHONY: demo test test-slow test-long test-toolchains test-windows lint docs bench bench-quality

demo: .venv/core
	$(BIN)/arno run --problem zdt1 --evaluations 10000 --out runs/demo --force --plot runs/demo/front.png
	@echo "Open runs/demo/front.png; runs/demo/front.csv has the designs. Then try:"
	@echo "  $(BIN)/arno report runs/demo"
	@echo "  $(BIN)/arno run --problem dtlz2 --selector spea2 --variator de"
	@echo "  $(BIN)/arno run --problem variators/examples/welded_beam/beam.toml --evaluations 1000"
	@echo "  $(BIN)/arno list"

test: .venv/test
	$(BIN)/pytest -q -n auto

# Those that start many processes: kills and resumes, clusters, and the guides.
test-slow: .venv/test
	$(BIN)/pytest -q -n auto -m slow

# Published experiments at their full size.
test-long: .venv/test
	$(BIN)/pytest -q -n auto -m long

# These need a C compiler with libzmq and msgpack-c, Node.js, R, Octave, Chromium, LaTeX and the examples' simulators;
# .ci/run names the packages.
test-toolchains: .venv/test .venv/browser
	$(BIN)/pytest -q -n auto -m toolchains

# The main paths on Windows. Elsewhere they run in Windows' Python under Wine, which needs wine and micromamba.
ifeq ($(OS),Windows_NT)
test-windows: .venv/test
	$(BIN)/pytest -q -m windows tests/windows
else
test-windows:
	PYTHON=$(PYTHON) tests/windows/wine.sh .venv/windows -q -m windows tests/windows
endif

lint: .venv/test .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/docs
	$(BIN)/mkdocs build
	@echo "Open build/site/index.html"

# One row alone: make bench ROW="sms-emoa, inline". Beside an earlier commit instead of the peers: BESIDE=COMMIT
bench: .venv/bench
ifdef BESIDE
	$(BIN)/python benchmarks/earlier.py "$(BESIDE)" $(ROW)
else ifdef ROW
	$(BIN)/python benchmarks/speed.py "$(ROW)"
else
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/report.py
	$(BIN)/python benchmarks/tours.py
endif

# The front that an evaluation buys. Runs are kept in results/quality, and not made again.
bench-quality: .venv/quality
	$(BIN)/python benchmarks/quality/measure.py

.venv/core: pyproject.toml
	$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('Arno needs Python 3.11 or newer')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	$(BIN)/python -m compileall -q -x node_modules $(SOURCES)
	touch $@

# One extra of pyproject.toml.
.venv/%: .venv/core
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
