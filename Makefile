PYTHON ?= python3
FUZZ_SECONDS ?= 600
# Each extra, with the package that it brings.
EXTRAS := fiona:fiona cad:ezdxf raster:rasterio parquet:pyarrow
BIN := .venv/bin
READY := .venv/.ready
# An extra is taken only as a wheel: building one needs a compiler and a system GDAL.
PIP := $(BIN)/python -m pip install --quiet --only-binary fiona,rasterio,pyarrow
# A file's tests stay together, since they share fixtures as costly as a QGIS session.
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: install demo test test-long test-hosts lint fuzz bench qgis-plugin samples

install: $(READY)

$(READY): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@extras=dev; for extra in $(EXTRAS); do \
	    if $(PIP) --dry-run --no-deps "$${extra#*:}" 2>/dev/null; then extras=$$extras,$${extra%:*}; \
	    else echo "Going without $${extra#*:}: pip finds no wheel for $$($(BIN)/python -V)."; fi; \
	done; \
	echo "Installing .[$$extras]"; $(PIP) --editable ".[$$extras]"
	$(BIN)/python -m compileall -q sdts_ogr
	touch $@

demo: $(READY)
	$(BIN)/python data/demo.py build/mill-valley.gpkg

test: $(READY)
	$(PYTEST) -m "not long"

test-long: $(READY)
	$(PYTEST) -m long

test-hosts: $(READY)
	$(PYTEST) -m hosts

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
	$(PYTHON) plugin/build_qgis_zip.py dist/sdts-qgis-plugin.zip \
	    --repository '$(REPOSITORY)' --tracker '$(TRACKER)' --homepage '$(HOMEPAGE)' --email '$(EMAIL)'

samples: $(READY)
	$(BIN)/python data/build.py
