"""Our driver in one GDAL. Imports nothing heavy until a source is really opened."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..errors import DataError, SdtsError
from ..sources import PREFIX, FileSystem, holds_transfer
from .dependencies import importing_dependencies
from .extension import Extension
from .gdal import Gdal
from .installation import Installation
from .libraries import gdal_behind
from .open_request import Flags, parse_open_options
from .reporter import Reporter

if TYPE_CHECKING:
    from ..decoder import Transfer

_loading = threading.local()
_is_declined: Callable[[str], bool] | None = None


def decline_when(test: Callable[[str], bool] | None) -> None:
    """Have the driver pass over, quietly, each name that `test` accepts. None ends that."""
    global _is_declined
    _is_declined = test


@contextmanager
def loading_for(gdal: Gdal) -> Iterator[None]:
    """Say which GDAL is about to load the stub, which is surer than the stub's own guess."""
    _loading.gdal = gdal
    try:
        yield
    finally:
        _loading.gdal = None


class Host:
    """What the stub calls. `anchor` is a built-in function of the GDAL that loaded it."""

    def __init__(self, anchor: object, installation: Installation) -> None:
        self._gdal: Gdal | None = getattr(_loading, "gdal", None) or gdal_behind(anchor)
        self._installation = installation
        self._extension = Extension(self._gdal, installation)

    def holds_transfer(self, filename: str) -> bool:
        """Say whether a folder or archive holds a transfer."""
        return holds_transfer(_repaired(filename), FileSystem(self._gdal))

    def notice(self, filename: str, open_flags: int, is_ours: bool) -> None:
        """Learn that GDAL is identifying a name, which it does before it opens or writes."""
        self._extension.notice(filename, Flags(open_flags), is_ours)

    def open(self, filename: str, open_flags: int, options: Mapping[str, str]) -> object | None:
        """Open a source, or decline it, or tell GDAL why it cannot be read."""
        flags = Flags(open_flags)
        reporter = Reporter(self._gdal)
        try:
            self._extension.refuse_to_be_deleted(filename)
            if Flags.UPDATE in flags or (_is_declined and _is_declined(filename)):
                return None
            transfer = self._open_transfer(_repaired(filename), flags, options, reporter)
            if transfer is None:
                return None
            return self._present(transfer, flags, reporter)
        except SdtsError as error:
            reporter.fail(str(error))
            return None

    def _open_transfer(
        self, source: str, flags: Flags, options: Mapping[str, str], reporter: Reporter
    ) -> Transfer | None:
        try:
            program = self._gdal.program() if self._gdal else ""
            with importing_dependencies(self._installation.libraries, program):
                from ..decoder import open_transfer

            return open_transfer(source, parse_open_options(options), self._gdal, reporter.hold)
        except SdtsError:
            # Programs try most names as a raster, and these may well be vectors.
            is_only_trying = flags.is_raster_only and Flags.VERBOSE not in flags
            if is_only_trying and not source.upper().startswith(PREFIX.upper()):
                return None
            raise

    def _present(self, transfer: Transfer, flags: Flags, reporter: Reporter) -> object | None:
        """Give a transfer as what it is, if the caller has a use for that."""
        from .vector import VectorDataset

        if flags.is_raster_only:
            if transfer.reader.of_type("RSDF", "CELL"):
                self._extension.hand_over_raster(transfer, reporter)
            return None
        if transfer.kind != "raster" or transfer.reader.options.all_tables:
            return VectorDataset(transfer, reporter, self._gdal)
        if not flags.is_vector_only:
            self._extension.hand_over_raster(transfer, reporter)
        elif Flags.VERBOSE in flags or self._extension.obstacle():
            raise DataError(
                f"{transfer.path}: it is an elevation model (DEM). It has no vectors. Open "
                "it as a raster, or convert it with: sdts-ogr convert SOURCE dem.tif"
            )
        return None


def _repaired(filename: str) -> str:
    """Undo what QGIS makes of `/vsitar/x.tar.gz`: `x.tar/.gz` in 3.22, and `x.tar` in 3.44."""
    if not filename.startswith("/vsitar/"):
        return filename
    filename = re.sub(r"(?i)(\.tar)/(\.gz)(?=/|$)", r"\1\2", filename)
    archive = filename.removeprefix("/vsitar/")
    if archive.lower().endswith(".tar") and not os.path.exists(archive):
        for suffix in (".gz", ".GZ"):
            if os.path.isfile(archive + suffix):
                return filename + suffix
    return filename
