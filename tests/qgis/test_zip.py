"""The rules of plugins.qgis.org."""

import configparser
import importlib.util
import json
import shutil
import sys
import zipfile

import pytest

import sdts_ogr
from tests.qgis.inputs import build_zip
from tests.support import require, run

ADDRESSES = {
    "repository": "https://example.org/code",
    "tracker": "https://example.org/issues?q=a%20b",
    "homepage": "https://example.org",
    "email": "maps@example.org",
}


def metadata(path):
    parser = configparser.ConfigParser()
    parser.read_string(zipfile.ZipFile(path).read("sdts_qgis/metadata.txt").decode())
    return parser["general"]


def test_the_zip_has_what_the_plugin_site_asks_for(tmp_path):
    build_zip(tmp_path / "a.zip", *(f"--{key}={value}" for key, value in ADDRESSES.items()))
    facts, names = metadata(tmp_path / "a.zip"), zipfile.ZipFile(tmp_path / "a.zip").namelist()
    assert {key: facts[key] for key in ADDRESSES} == ADDRESSES
    assert facts["version"] == sdts_ogr.__version__
    assert all(name in facts["about"] for name in ("numpy", "pyproj", "shapely"))
    assert {f"sdts_qgis/{name}" for name in (facts["icon"], "LICENSE", "__init__.py")} <= set(names)
    assert not [name for name in names if "/." in name or "__pycache__" in name]


def test_no_address_is_invented(tmp_path):
    assert "--tracker" in build_zip(tmp_path / "a.zip").stdout
    assert not ADDRESSES.keys() & metadata(tmp_path / "a.zip").keys()


def test_a_wrong_address_is_refused(tmp_path):
    done = build_zip(tmp_path / "a.zip", "--email", "a@b\nversion=9", status=2)
    assert "--email" in done.stderr
    assert not (tmp_path / "a.zip").exists()


@pytest.mark.long
def test_bandit_finds_no_pickle_and_nothing_severe(tmp_path):
    require(importlib.util.find_spec("bandit"), "bandit")
    build_zip(tmp_path / "a.zip")
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path)
    done = run(sys.executable, "-m", "bandit", "-qrf", "json", tmp_path / "sdts_qgis", status=None)
    found = json.loads(done.stdout)["results"]
    blocking = [
        (each["test_id"], each["filename"])
        for each in found
        if each["test_id"] in ("B301", "B403") or each["issue_severity"] == "HIGH"
    ]
    assert not blocking
