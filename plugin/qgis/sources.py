"""From the paths that a person gives to the sources that QGIS opens."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from sdts_ogr import Transfer
from sdts_ogr.decoder import Options, open_transfer
from sdts_ogr.driver import gdal_of
from sdts_ogr.sources import (
    FileSystem,
    container_kind,
    find_transfers,
    holds_transfer,
    may_be_archive,
    module_file_name,
)

_HEAD_SIZE = 1024


def open_source(source: str, view: str, choice: str | None = None) -> Transfer:
    """Open a transfer as the driver will, so that the two share one decoding."""
    return open_transfer(source, Options(view=view, transfer=choice), gdal_of("osgeo._gdal"))


def is_ours(path: str) -> bool:
    """Whether a file or folder holds a transfer, or is the README of one."""
    if os.path.basename(path).upper().startswith("README") and os.path.isfile(path):
        return any(map(module_file_name, FileSystem().names(os.path.dirname(path))))
    return holds_transfer(path, FileSystem())


def places_in(paths: Iterable[str]) -> list[str]:
    """List the archives, and one file of each unpacked transfer, without reading any."""
    places: dict[str, str] = {}
    for path in map(os.path.abspath, paths):
        for file in _files_under(path) if os.path.isdir(path) else [path]:
            folder, name = os.path.split(os.path.realpath(file))
            module = module_file_name(name)
            places.setdefault(os.path.join(folder, module.stem[:-4] if module else name), file)
    return list(places.values())


def sources_in(place: str) -> list[str]:
    """Give a source for each transfer at a place. A dictionary counts only if it is alone."""
    found = find_transfers(place, FileSystem())
    sources = []
    for location in [each for each in found if not each.is_dictionary] or found:
        if os.path.exists(location.label):
            sources.append(location.label)
        else:
            # QGIS takes a raster's .tgz to hold a single file, unless a member is named.
            is_enough = len(found) == 1 and not place.lower().endswith(".tgz")
            inner = place if is_enough else location.label
            sources.append(_virtual_prefix(place) + inner.replace(os.sep, "/"))
    return sources


def _virtual_prefix(archive: str) -> str:
    # QGIS keeps a virtual path relative to the project, but not that of a bare archive.
    is_zip = container_kind(FileSystem().file(archive).read(_HEAD_SIZE)) == "zip"
    return "/vsizip/" if is_zip else "/vsitar/"


def _files_under(top: str) -> Iterator[str]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        for name in sorted(names):
            if module_file_name(name) or may_be_archive(name):
                yield os.path.join(folder, name)
