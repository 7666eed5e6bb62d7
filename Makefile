PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
# The matrices are small, and the cores are better spent on running things side by side.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: book test lab refresh lint test-site bench

book: $(READY)
	rm -rf book/_build/html
	$(BIN)/dlm-teach book book/_build/html

test: $(READY)
	$(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env \
		--ignore=tests/book --ignore=tests/install book/chapters dlm_teach tests

lab: $(READY)
	$(BIN)/jupyter lab book/chapters/01-bayes-rule.ipynb --ServerApp.root_dir=. $(LAB_OPTIONS)

refresh: $(READY)
	$(BIN)/dlm-teach refresh $(if $(CHAPTERS),--chapters $(CHAPTERS))

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-site: $(READY)
	$(BIN)/pytest -q -n auto tests/book tests/install

bench: $(READY)
	$(BIN)/python -m pip install -q -e ".[bench]"
	for script in tests/benchmarks/bench_*.py; do $(BIN)/python $$script || exit 1; done

$(READY): pyproject.toml requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt -e ".[book,teach,dev]"
	touch $@
