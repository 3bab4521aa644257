PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test picture bench lint clean

demo: $(INSTALLED)
	$(BIN)/specgen report examples/checkout.yaml -o out/checkout.html -o out/checkout.pdf

test: $(INSTALLED)
	$(BIN)/python -m compileall -q specgen
	$(BIN)/python -m pytest -q -n auto --dist worksteal

bench: $(INSTALLED)
	$(BIN)/python benchmarks/run.py $(if $(TREES),--trees "$(TREES)") $(ROWS)

picture: demo
	pdftoppm -png -r 110 -singlefile out/checkout.pdf docs/page-1

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

clean:
	rm -rf .venv build dist out *.egg-info

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
