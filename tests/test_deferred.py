import sys

from tests.support import run

SCRIPT = """
import sys
from sdts_ogr.deferred import defer_rare_parts_of_pyproj
defer_rare_parts_of_pyproj()
import pyproj
print(pyproj.CRS(26719).name, "urllib.request" in sys.modules)
pyproj.show_versions()
from pyproj.sync import get_proj_endpoint
print(callable(get_proj_endpoint), "urllib.request" in sys.modules)
"""


def test_pyproj_starts_without_its_rare_parts_and_loads_them_when_used():
    lines = run(sys.executable, "-c", SCRIPT).stdout.splitlines()
    assert lines[0] == "NAD27 / UTM zone 19N False"
    assert lines[1] == "pyproj info:"
    assert lines[-1] == "True True"
