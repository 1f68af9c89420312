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

from .gdal import gdal_of
from .search_path import BUILT_IN_DRIVER, DRIVER, OPTION, plugin_folder, searched_folders


def _with_our_folder(folders: list[str]) -> str:
    ours = str(plugin_folder())
    return os.pathsep.join([ours, *(folder for folder in folders if folder and folder != ours)])


def _prepare_osgeo(gdal: Any) -> None:
    current = gdal.GetConfigOption(OPTION, "").split(os.pathsep)
    gdal.SetConfigOption(OPTION, _with_our_folder(current))
    if gdal.GetDriverByName(DRIVER) is None:
        gdal.AllRegister()
    # At the end of the list it yields to ours, and can still be asked for by name.
    if (built_in := gdal.GetDriverByName(BUILT_IN_DRIVER)) is not None:
        built_in.Deregister()
        built_in.Register()


def _prepare_ogr(_: Any) -> None:
    importlib.import_module("osgeo.gdal")  # The same GDAL, and the module that configures it.


def _prepare_pyogrio(pyogrio: Any) -> None:
    current = str(pyogrio.get_gdal_config_option(OPTION) or "").split(os.pathsep)
    pyogrio.set_gdal_config_options({OPTION: _with_our_folder(current)})
    pyogrio._ogr._register_drivers()
    if gdal := gdal_of("pyogrio._ogr"):
        gdal.demote(BUILT_IN_DRIVER)


def _prepare_fiona(fiona: Any) -> None:
    fiona.supported_drivers[DRIVER] = "r"
    current = str(fiona.env.get_gdal_config(OPTION) or "").split(os.pathsep)
    fiona.env.set_gdal_config(OPTION, _with_our_folder(current))
    # fiona registers drivers with each new environment, but one may be active already.
    if gdal := gdal_of("fiona._env"):
        gdal.register_drivers()
        gdal.demote(BUILT_IN_DRIVER)


_HOSTS: dict[str, Callable[[Any], None]] = {
    "osgeo.gdal": _prepare_osgeo,
    "osgeo.ogr": _prepare_ogr,
    "pyogrio": _prepare_pyogrio,
    "fiona": _prepare_fiona,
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
    """Let fiona, pyogrio and `osgeo` open SDTS, ahead of a built-in driver. Safe to repeat."""
    os.environ[OPTION] = _with_our_folder(searched_folders(with_environment=True))
    if not any(isinstance(finder, _AfterImport) for finder in sys.meta_path):
        sys.meta_path.insert(0, _AfterImport())
    for name, prepare in _HOSTS.items():
        if sys.modules.get(name) is not None:
            prepare(sys.modules[name])
