"""A transfer that a release wrote opens, whole, ever after."""

import gzip
import json
from collections import Counter
from pathlib import Path

import pytest

import sdts_ogr
from tests.released.write_transfers import reading_of
from tests.support import DATA

HERE = Path(__file__).parent
TRANSFERS = sorted(HERE.glob("format-*/*.tar.gz"))


def assert_holds(now, then, place):
    """Later releases may add keys, but may change or drop nothing."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, (*place, key)
            assert_holds(now[key], value, (*place, key))
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for position, value in enumerate(then):
            assert_holds(now[position], value, (*place, position))
    else:
        assert now == then, place


def test_there_is_a_transfer_of_each_kind():
    kinds = {path.name.removesuffix(".tar.gz") for path in TRANSFERS}
    assert kinds == {"points", "polygons", "drawing", "master", "uses-master"}


@pytest.mark.parametrize("path", TRANSFERS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_it_reads_as_its_own_release_read_it(path):
    readings = json.loads(gzip.decompress(path.with_name("readings.json.gz").read_bytes()))
    then, now = readings[path.name], reading_of(path)
    assert list(now["layers"]) == list(then["layers"])
    assert_holds(now, then, place=())


def test_a_drawing_still_goes_back_to_dxf(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")

    def entities(path):
        space = ezdxf.readfile(path).modelspace()
        return Counter((entity.dxftype(), entity.dxf.layer) for entity in space)

    sdts_ogr.convert(HERE / "format-1" / "drawing.tar.gz", tmp_path / "back.dxf")
    assert entities(tmp_path / "back.dxf") == entities(DATA / "site.dxf")
