"""The names, keywords, flags and open options of the first release keep working."""

import inspect
import json
import re
import shutil
from pathlib import Path

import pytest

import sdts_ogr
from tests.support import DATA, ROOT, cli, gdal, plugin_environment, real

OPENING = "raw all_tables dictionary encoding transfer strict"
PARAMETERS = {
    "open": ("source", OPENING),
    "register": ("", ""),
    "validate": ("source profile", "dictionary transfer"),
    "convert": (
        "sources destination",
        f"format layers merge t_srs jobs overwrite executor progress {OPENING}",
    ),
    "encode": (
        "source destination profile",
        "prefix layers s_srs t_srs title metadata overwrite resolution vertical_datum z_unit "
        "label_field entity_field dictionary as_dictionary encoding transfer x_field y_field "
        "z_field columns separator decimal",
    ),
}
OPENING_FLAGS = "--raw --all-tables --dictionary --encoding --transfer --strict"
FLAGS = {
    "info": f"--json {OPENING_FLAGS}",
    "dump": "--encoding",
    "convert": f"-f --format --layer --merge --t-srs --jobs --overwrite --report {OPENING_FLAGS}",
    "encode": "--profile --prefix --layer --s-srs --t-srs --title --metadata --overwrite "
    "--resolution --vertical-datum --z-unit --label-field --entity-field --dictionary "
    "--as-dictionary --encoding --transfer --x-field --y-field --z-field --columns --separator "
    "--decimal",
    "validate": "--profile --json --dictionary --transfer",
    "install": "--help",
    "uninstall": "--help",
    "doctor": "--help",
}


def lacking(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


@pytest.mark.parametrize("function", PARAMETERS)
def test_functions_keep_their_parameters(function):
    positional, keywords = (names.split() for names in PARAMETERS[function])
    parameters = inspect.signature(getattr(sdts_ogr, function)).parameters
    assert list(parameters)[: len(positional)] == positional
    assert set(keywords) <= set(parameters)
    required = [name for name, each in parameters.items() if each.default is each.empty]
    assert set(required) <= set(positional)


def test_errors_keep_their_ancestry():
    assert issubclass(sdts_ogr.DataError, sdts_ogr.SdtsError)
    assert issubclass(sdts_ogr.UsageError, sdts_ogr.SdtsError)
    assert issubclass(sdts_ogr.SdtsWarning, UserWarning)


def test_classes_keep_their_members(tmp_path):
    transfer = sdts_ogr.open(DATA / "stations")
    layer = transfer["NE01"]
    report = sdts_ogr.convert(DATA / "stations", tmp_path / "out.gpkg")
    finding = sdts_ogr.encode(DATA / "mill-valley.geojson", tmp_path / "map", "cadd")[0]
    for thing, kind, members in (
        (transfer, "Transfer", "path kind crs metadata findings raster keys items values"),
        (layer, "Layer", "name ids crs geometry_type fields metadata findings wkb __len__"),
        (finding, "Finding", "severity code file record message clause left_out"),
        (report, "Report", "outcomes findings ok"),
        (report.outcomes[0], "Outcome", "source status output features findings message"),
    ):
        assert isinstance(thing, getattr(sdts_ogr, kind))
        assert lacking(thing, members) == []
    assert lacking(next(iter(layer)), "id fields wkb style") == []
    assert layer["PID"].tolist()[0] == "ZZ0001"


def test_a_raster_keeps_its_members():
    raster = sdts_ogr.open(real("dem-8821")).raster()
    assert isinstance(raster, sdts_ogr.Raster)
    assert lacking(raster, "values geotransform crs unit vertical_datum name findings") == []


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    listed = re.findall(r"(?<![\w-])--?[a-z][\w-]*", cli(command, "--help").stdout)
    assert set(FLAGS[command].split()) <= set(listed)


def test_the_json_of_info_keeps_its_keys():
    facts = json.loads(cli("info", "--json", DATA / "stations").stdout)
    assert set(facts) >= set("path kind crs metadata layers rasters modules findings".split())
    assert set(facts["layers"][0]) >= set(
        "name description features geometry_type extent fields metadata".split()
    )


def test_the_driver_keeps_its_open_options():
    master = Path(__file__).with_name("format-1") / "master.tar.gz"
    options = ["RAW=YES", "TABLES=ALL", "ENCODING=cp1252", "TRANSFER=CTRL", "STRICT=YES"]
    arguments = [part for option in (*options, f"DICTIONARY={master}") for part in ("-oo", option)]
    done = gdal("ogrinfo", "-ro", f"PySDTS:{DATA / 'stations'}", *arguments)
    assert done.stderr == ""
    assert "MDEF" in done.stdout


def test_the_stub_that_the_first_release_installed(tmp_path):
    """It stays in people's homes when they upgrade the package."""
    stub = Path(__file__).with_name("format-1") / "ogr_PySDTS.py.txt"
    shutil.copy(stub, tmp_path / "ogr_PySDTS.py")
    record = {"package": str(ROOT / "sdts_ogr"), "libraries": []}
    (tmp_path / "ogr_PySDTS.json").write_text(json.dumps(record))
    environment = plugin_environment(GDAL_PYTHON_DRIVER_PATH=str(tmp_path))
    done = gdal("ogrinfo", "-ro", "-so", DATA / "stations", "NE01", env=environment)
    assert "Feature Count: 6" in done.stdout
