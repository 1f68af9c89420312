"""Make a transfer in an archive appear once in QGIS's list of layers to add.

QGIS opens each member of an archive in turn, and any file of a transfer stands for all of it. So
the driver declines a member that is asked for straight after the one listed before it.
"""

from __future__ import annotations

import posixpath
import re
import threading

from osgeo import gdal

from sdts_ogr.sources import module_file_name

_MEMBER = re.compile(r"/vsi(?:zip|tar)/.*")


class ArchiveWalk:
    """Follows what the driver is asked to open."""

    def __init__(self) -> None:
        self._thread = threading.local()
        self._in_projects: set[tuple[str, ...]] = set()

    def note_project_path(self, path: str) -> str:
        """Note a source that a project names: that must open, whatever was opened before it."""
        if _MEMBER.fullmatch(path):
            self._in_projects.add(_ending(path.partition("|")[0]))
        return path

    def is_repeat(self, path: str) -> bool:
        """Whether a path is a further step of a walk through a transfer's files."""
        earlier, latest = getattr(self._thread, "paths", ("", ""))
        if path != latest:
            earlier = latest
            self._thread.paths = (earlier, path)
        if not _MEMBER.fullmatch(path) or _ending(path) in self._in_projects:
            return False
        return _member_before(path) == earlier


def _ending(path: str) -> tuple[str, ...]:
    """Give the part of a path that is the same whether it is relative or absolute."""
    return tuple(path.split("/")[-2:])


def _member_before(path: str) -> str | None:
    """Give the module that is listed before one, unless that one is its transfer's first."""
    folder, name = posixpath.split(path)
    if module_file_name(name) is None:
        return None
    modules = [each for each in gdal.ReadDir(folder) or () if module_file_name(each)]
    position = modules.index(name) if name in modules else 0
    if position and _prefix(name) in map(_prefix, modules[:position]):
        return f"{folder}/{modules[position - 1]}"
    return None


def _prefix(name: str) -> str | None:
    module = module_file_name(name)
    return module.stem[:-4] if module else None
