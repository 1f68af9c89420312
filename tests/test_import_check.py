import pytest

from tests.import_check import trespasses


@pytest.mark.parametrize(
    ("folder", "source", "is_refused"),
    [
        ("sdts_ogr/readers", "from ..decoder import Transfer", False),
        ("sdts_ogr/readers", "from ..arrays import Array", False),
        ("sdts_ogr/decoder/geometry", "from ..reader import Reader", False),
        ("sdts_ogr/readers", "from ..decoder.reader import Reader", True),
        ("sdts_ogr/readers", "from ..decoder import reader", True),
        ("plugin/qgis", "import sdts_ogr.driver.entry", True),
        ("plugin", "importlib.import_module('sdts_ogr.driver.entry')", True),
    ],
)
def test_only_what_a_package_offers_may_be_imported(folder, source, is_refused):
    assert bool(trespasses(source, folder.split("/"))) == is_refused
