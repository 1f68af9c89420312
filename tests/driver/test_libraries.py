"""Finding a module's GDAL the way Windows needs, with the real library and a stand-in loader."""

import sys
from types import SimpleNamespace

import pyogrio
import pytest

from sdts_ogr.driver import gdal_of, libraries
from tests.driver.hosts import in_host
from tests.support import DATA


@pytest.mark.parametrize("name", ["gdal311.dll", "libgdal-37.dll", "gdal-0f3a9c1d.dll", "GDAL.DLL"])
def test_on_windows_the_gdal_is_found_by_the_name_that_the_module_imports(
    tmp_path, monkeypatch, name
):
    real_gdal = gdal_of("pyogrio._ogr")
    assert (
        real_gdal.version // 10_000
        == 100 * pyogrio.__gdal_version__[0] + pyogrio.__gdal_version__[1]
    )

    def module_handle(flags, asked, handle):
        handle._obj.value = real_gdal.library._handle if asked == name else None

    module = tmp_path / "_ogr.pyd"
    module.write_bytes(b"MZ\0python312.dll\0gdal_plugin.dll\0%s\0KERNEL32.dll\0" % name.encode())
    windll = SimpleNamespace(kernel32=SimpleNamespace(GetModuleHandleExW=module_handle))
    monkeypatch.setattr(libraries.ctypes, "windll", windll, raising=False)
    monkeypatch.setattr(libraries, "_is_windows", lambda: True)
    monkeypatch.setitem(sys.modules, "on_windows", SimpleNamespace(__file__=str(module)))
    assert gdal_of("on_windows") is real_gdal


@pytest.mark.parametrize("host", ["osgeo", pytest.param("pyogrio", marks=pytest.mark.long)])
def test_vectors_read_where_no_gdal_can_be_reached(host):
    script = """
import sys, sdts_ogr
from sdts_ogr.driver import libraries
libraries._gdal_in = lambda library: None
if sys.argv[1] == "osgeo":
    from osgeo import gdal
    sdts_ogr.register()
    data = gdal.OpenEx(sys.argv[2])
    print(data.GetDriver().ShortName, data.GetLayer("NE01").GetFeatureCount())
else:
    import pyogrio
    sdts_ogr.register()
    info = pyogrio.read_info(sys.argv[2], "NE01")
    print(info["driver"], info["features"])
"""
    assert in_host(host, script, host, DATA / "stations" / "CTRLCATD.DDF").stdout == "PySDTS 6\n"
