"""The slots, in each real GDAL: they are proved first, and nothing in them harms the host."""

import pytest

from tests.driver.hosts import EXTENSIONS, in_host
from tests.support import DATA, optional, real

START = """
import ctypes, importlib, sys
import sdts_ogr
from sdts_ogr.driver import gdal_of, slots

sdts_ogr.register()
dem, stations, *rest = sys.argv[1:]
RASTER, VECTOR = 2, 4

def load(extension):
    importlib.import_module(extension.replace("osgeo._gdal", "osgeo.gdal"))
    return gdal_of(extension)

def checksum(gdal):
    dataset = gdal.handle("GDALOpenEx", dem, RASTER, None, None, None)
    if not dataset:
        return None
    band = gdal.handle("GDALGetRasterBand", dataset, 1)
    result = gdal.call("GDALChecksumImage", ctypes.c_int, band, 0, 0, 343, 471)
    gdal.call("GDALClose", None, dataset)
    return result

def copy(gdal, output):
    source = gdal.handle("GDALOpenEx", stations, VECTOR, None, None, None)
    written = gdal.handle("GDALCreateCopy", gdal.driver("PySDTS"), output, source, 0, None, None, None)
    for dataset in filter(None, (written, source)):
        gdal.call("GDALClose", None, dataset)
    return bool(written)

def memory_of(gdal, name):
    return ctypes.string_at(gdal.driver(name), 8 * 21)
"""
HOSTS = ["osgeo", *(pytest.param(host, marks=pytest.mark.long) for host in list(EXTENSIONS)[1:])]


def with_gdal(host, script, *arguments):
    script = f"{START}\ngdal = load({EXTENSIONS[host]!r})\n{script}"
    return in_host(host, script, real("dem-8821"), DATA / "stations", *arguments)


@pytest.mark.parametrize("host", HOSTS)
def test_wrong_places_are_refused_before_anything_is_written(host):
    script = """
start = slots.Slots(gdal)._start
before = [memory_of(gdal, name) for name in ("PySDTS", "GTiff", "MEM")]
writes = []
true_set = slots.Slots._set
slots.Slots._set = lambda *arguments: writes.append(arguments)
refused = 0
for error in (*range(-7, 0), *range(1, 8)):
    try:
        slots.Slots(gdal, start + error)
    except slots.UnprovedError:
        refused += 1
assert not writes and before == [memory_of(gdal, name) for name in ("PySDTS", "GTiff", "MEM")]
try:
    slots.Slots(gdal)  # The trial, too, can fail: here its writes do nothing.
except slots.UnprovedError as error:
    assert "trial" in str(error)
    refused += 1
slots.Slots._set = true_set
print(refused, checksum(gdal), bool(gdal.driver("PySDTS_PROBE")))
"""
    assert with_gdal(host, script).stdout == "15 61740 False\n"


@pytest.mark.parametrize("host", HOSTS)
def test_a_failed_proof_costs_only_rasters_and_writing(tmp_path, host):
    script = """
import pathlib, shutil
slots._WITNESSES["MEM"] = set()
old = pathlib.Path(shutil.make_archive(rest[0], "zip", stations))
before = old.read_bytes(), memory_of(gdal, "PySDTS")
with gdal.listening() as said:
    assert checksum(gdal) is None
assert "failed a check" in said.failures[0] and "sdts-ogr convert" in said.failures[0]
with gdal.listening():
    assert not copy(gdal, str(old))
assert before == (old.read_bytes(), memory_of(gdal, "PySDTS"))
for flags in (RASTER, 0, VECTOR):
    dataset = gdal.handle("GDALOpenEx", str(old), flags, None, None, None)
    print(bool(dataset))
"""
    done = with_gdal(host, script, tmp_path / "old")
    assert done.stdout.split() == ["False", "True", "True"]
    assert "sdts-ogr encode" in done.stderr


@pytest.mark.parametrize("host", HOSTS)
def test_an_exception_in_each_callback_becomes_an_error(tmp_path, host):
    script = """
from sdts_ogr.driver.extension import Extension

def stop(*arguments):
    raise KeyboardInterrupt

Extension._open = Extension._create_copy = Extension._delete = stop
for attempt in (
    lambda: checksum(gdal),
    lambda: gdal.call("GDALDeleteDataset", ctypes.c_int, gdal.driver("PySDTS"), rest[0]) == 0,
):
    with gdal.listening() as said:
        print(bool(attempt()), said.failures[0])
with gdal.listening() as said:
    source = gdal.handle("GDALCreate", gdal.driver("MEM"), "", 1, 1, 1, 1, None)
    written = gdal.handle("GDALCreateCopy", gdal.driver("PySDTS"), rest[0], source, 0, None, None, None)
    print(bool(written), said.failures[-1])
"""
    done = with_gdal(host, script, tmp_path / "out")
    assert done.stdout.splitlines() == 3 * ["False PySDTS stopped at KeyboardInterrupt()."]
    assert done.stderr == ""


@pytest.mark.parametrize("host", HOSTS)
def test_threads_then_500_opens_with_level_memory(host):
    script = """
import faulthandler, resource, threading
from concurrent.futures import ThreadPoolExecutor
faulthandler.dump_traceback_later(300, exit=True)
together = threading.Barrier(4)

def read(_):
    together.wait()
    return {checksum(gdal) for _ in range(5)}

def peak_after(opens):
    for _ in range(opens):
        gdal.call("GDALClose", None, gdal.handle("GDALOpenEx", dem, RASTER, None, None, None))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(read, range(4))) == 4 * [{61740}]
before = peak_after(20)
print(peak_after(500) - before)
"""
    kilobytes = int(with_gdal(host, script).stdout)
    assert kilobytes < 4000  # The cells alone take 320 kB for each open.


@pytest.mark.long
@pytest.mark.parametrize("order", [("pyogrio", "rasterio"), ("rasterio", "pyogrio", "fiona")])
def test_several_gdals_in_one_process_each_keep_their_own(tmp_path, order):
    script = """
gdals = [load(extension) for extension in rest[1:]]
assert len(set(gdals)) == len(gdals)
for number, gdal in enumerate(gdals):
    assert checksum(gdal) == 61740 and copy(gdal, f"{rest[0]}/{number}.zip")
left_open = [gdal.handle("GDALOpenEx", dem, RASTER, None, None, None) for gdal in gdals]
for gdal, dataset in zip(gdals, left_open):
    assert gdal.handle("GDALGetDatasetDriver", dataset).value == gdal.driver("PySDTS").value
"""
    for host in order:
        optional(host)
    extensions = [EXTENSIONS[host] for host in order]
    done = in_host(
        order[0], START + script, real("dem-8821"), DATA / "stations", tmp_path, *extensions
    )
    assert "ERROR" not in done.stderr


def test_the_stub_tells_two_gdals_apart_without_register():
    script = """
import os, sys
os.environ["GDAL_PYTHON_DRIVER_PATH"] = sys.argv[1]
import pyogrio
pyogrio.list_layers(sys.argv[2])
import rasterio
print(rasterio.open(sys.argv[3]).checksum(1))
"""
    done = in_host("rasterio", script, DATA.parent / "plugin", DATA / "stations", real("dem-8821"))
    assert done.stdout == "61740\n"
