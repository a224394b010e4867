# Each target sets up what it needs in .venv. Another Python: make run PYTHON=python3.13
PYTHON ?= python3
BIN := .venv/bin
PIP = $(BIN)/python -m pip --disable-pip-version-check
# INSTALLER=uv is several times as quick, but reads none of pip's settings, such as a mirror.
INSTALLER := pip
install-by-pip = $(PIP) --python $1 install --quiet --no-compile
install-by-uv = $(PIP) install --quiet uv && $(BIN)/uv pip install --quiet --python $1
RECENT := import sys; sys.version_info >= (3, 11) or sys.exit("uam-twin needs Python 3.11 or \
later, not " + sys.version.split()[0] + ". Name another: make run PYTHON=python3.13")

# Modules are compiled when first used, which is quicker than compiling all, if the result is kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint lowest docs paper bench

run: .venv/with-core
	$(BIN)/twin run bay-area-day --report

# The engine is compiled first, or else every test process would compile it for itself.
test: .venv/with-dev
	$(BIN)/python -c "import twin.engines.compiled"
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/with-core
	$(BIN)/python docs/generate.py

paper: .venv/with-dev
	$(BIN)/python benchmarks/paper.py

bench: .venv/with-bench
	CC="$(CC)" $(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/forks.py
	$(BIN)/python benchmarks/futures.py
	$(BIN)/python benchmarks/limits.py

# Each command once, on the lowest version of every library that pyproject.toml allows.
# Those have wheels for Python 3.11 and 3.12 only. Optimizing the engine is not worth one short run.
lowest: .venv/lowest/ready
	NUMBA_OPT=0 NUMBA_CACHE_DIR="$(CURDIR)/.venv/lowest/numba" .venv/lowest/bin/python .ci/lowest.py

.venv/lowest/ready: pyproject.toml | .venv/with-core
	$(BIN)/python -m venv --clear --without-pip $(@D)
	$(BIN)/python .ci/lowest.py --pins > $(@D)/pins.txt
	$(call install-by-$(INSTALLER),$(@D)) --requirement $(@D)/pins.txt --editable .
	touch $@

# An environment that an earlier try left unusable, as with too old a Python, is made again.
.venv/with-%: pyproject.toml
	@$(BIN)/python -c '$(RECENT); import pip' 2>/dev/null \
		|| { $(PYTHON) -c '$(RECENT)' && $(PYTHON) -m venv --clear .venv; }
	$(call install-by-$(INSTALLER),.venv) --editable ".$(if $(filter-out core,$*),[$*])"
	touch $@ .venv/with-core
