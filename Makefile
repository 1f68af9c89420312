PYTHON ?= python3
FUZZ_SECONDS ?= 600
BIN := .venv/bin
READY := .venv/.ready

.PHONY: install demo test lint fuzz bench qgis-plugin samples

install: $(READY)

$(READY): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[fiona,cad,raster,parquet,dev]'
	$(BIN)/python -m compileall -q sdts_ogr
	touch $@

demo: $(READY)
	$(BIN)/python data/demo.py build/mill-valley.gpkg

test: $(READY)
	$(BIN)/python -m pytest

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m tests.import_check

fuzz: $(READY)
	$(BIN)/python -m tests.fuzz $(FUZZ_SECONDS)

bench: $(READY)
	$(BIN)/python -m compileall -q sdts_ogr
	$(BIN)/python -m tests.bench $(BENCH)

qgis-plugin:
	$(PYTHON) plugin/build_qgis_zip.py dist/sdts-qgis-plugin.zip

samples: $(READY)
	$(BIN)/python data/build.py
