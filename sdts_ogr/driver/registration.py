"""Make the driver known to the GDALs of this process, those imported later too."""

from __future__ import annotations

import importlib.abc
import importlib.util
import os
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ..sources import PREFIX
from .gdal import Gdal
from .host import loading_for
from .libraries import gdal_of
from .open_request import Flags
from .search_path import BUILT_IN_DRIVERS, DRIVER, OPTION, plugin_folder, searched_folders


def _with_our_folder(path: str | None) -> str:
    ours = str(plugin_folder())
    folders = str(path or "").split(os.pathsep)
    return os.pathsep.join([ours, *(folder for folder in folders if folder and folder != ours)])


def _prepare(gdal: Gdal) -> None:
    """Put our driver in one GDAL, ahead of the former ones, and load it.

    Where a package's GDAL cannot be reached, its own functions do as much of this as they can.
    """
    gdal.call("CPLSetConfigOption", None, OPTION, _with_our_folder(gdal.option(OPTION)))
    driver = gdal.driver(DRIVER)
    if driver and not gdal.text("GDALGetMetadataItem", driver, "DCAP_RASTER", None):
        gdal.call("GDALDeregisterDriver", None, driver)  # It is the first release's stub.
    if not gdal.driver(DRIVER):
        gdal.call("GDALAllRegister", None)
    for name in BUILT_IN_DRIVERS:
        gdal.demote(name)
    # Threads that load the stub together deadlock, on GDAL's lock for it and the GIL.
    # An open for update loads it, and is declined at once.
    with loading_for(gdal), gdal.listening():
        gdal.handle("GDALOpenEx", PREFIX, int(Flags.VECTOR | Flags.UPDATE), [DRIVER], None, None)


def _prepare_osgeo(module: Any) -> None:
    if gdal := gdal_of("osgeo._gdal"):
        _prepare(gdal)
        return
    module.SetConfigOption(OPTION, _with_our_folder(module.GetConfigOption(OPTION)))
    module.AllRegister()
    for former in filter(None, map(module.GetDriverByName, BUILT_IN_DRIVERS)):
        former.Deregister()
        former.Register()


def _prepare_ogr(_: Any) -> None:
    importlib.import_module("osgeo.gdal")  # The same GDAL, and the module that configures it.


def _prepare_pyogrio(pyogrio: Any) -> None:
    if gdal := gdal_of("pyogrio._ogr"):
        _prepare(gdal)
        return
    path = _with_our_folder(pyogrio.get_gdal_config_option(OPTION))
    pyogrio.set_gdal_config_options({OPTION: path})
    pyogrio._ogr._register_drivers()


def _prepare_fiona(fiona: Any) -> None:
    fiona.supported_drivers[DRIVER] = "r"
    _prepare_environment(fiona, "fiona._env")


def _prepare_rasterio(rasterio: Any) -> None:
    _prepare_environment(rasterio, "rasterio._env")


def _prepare_environment(package: Any, extension: str) -> None:
    """Have fiona or rasterio register its drivers now. Done later, that could reorder them."""
    package.env.set_gdal_config(OPTION, _with_our_folder(package.env.get_gdal_config(OPTION)))
    with package.Env():
        if gdal := gdal_of(extension):
            _prepare(gdal)


_HOSTS: dict[str, Callable[[Any], None]] = {
    "osgeo.gdal": _prepare_osgeo,
    "osgeo.ogr": _prepare_ogr,
    "pyogrio": _prepare_pyogrio,
    "fiona": _prepare_fiona,
    "rasterio": _prepare_rasterio,
}


class _AfterImport(importlib.abc.MetaPathFinder):
    """Prepares a host as soon as it has been imported."""

    def __init__(self) -> None:
        self._finding: set[str] = set()

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in _HOSTS or name in self._finding:
            return None
        self._finding.add(name)
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self._finding.discard(name)
        if spec is not None and spec.loader is not None:
            spec.loader = _PreparingLoader(spec.loader)
        return spec


class _PreparingLoader(importlib.abc.Loader):
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._loader
        if module.__spec__:
            module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _HOSTS[module.__name__](module)


def register() -> None:
    """Let fiona, pyogrio, rasterio and `osgeo` open SDTS, ahead of GDAL's former drivers.

    It may be called before or after they are imported, and more than once.
    """
    os.environ[OPTION] = _with_our_folder(os.pathsep.join(searched_folders(with_environment=True)))
    if not any(isinstance(finder, _AfterImport) for finder in sys.meta_path):
        sys.meta_path.insert(0, _AfterImport())
    for name, prepare in _HOSTS.items():
        if sys.modules.get(name) is not None:
            prepare(sys.modules[name])
