"""`ogr2ogr -f PySDTS` and `Driver.CreateCopy`: hand the source to `sdts-ogr encode`."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from ctypes import CFUNCTYPE, c_char_p, c_double, c_int
from dataclasses import replace

from ..errors import DataError, SdtsError, UsageError
from ..frozen import frozen
from ..sources import PREFIX
from .creation_options import CreationOptions, parse_creation_options
from .encoder_process import EncoderCall, find_interpreter, run_encoder
from .gdal import Gdal, Handle
from .installation import Installation
from .ogr_source import OgrSource
from .open_request import Flags
from .search_path import DRIVER
from .staged_copy import stage

_ProgressFunction = CFUNCTYPE(c_int, c_double, c_char_p, Handle)
_SHARE_BEFORE_ENCODING = 0.3


@frozen
class Progress:
    """The caller's progress function, with the pointer that it wants back."""

    function: Handle
    data: Handle

    def report(self, share: float) -> bool:
        """Say how far the work is, and learn whether to go on."""
        if not self.function.value:
            return True
        return bool(_ProgressFunction(self.function.value)(share, b"", self.data))


def create_copy(
    *,
    gdal: Gdal,
    source: Handle,
    destination: str,
    given_options: Sequence[str],
    progress: Progress,
    installation: Installation,
) -> Handle:
    """Write a transfer and open it. The pointer is null if only the opening failed."""
    if destination.upper().startswith(PREFIX.upper()):
        destination = destination[len(PREFIX) :]
    given = OgrSource(gdal, source)
    _check_job(given, destination)
    options = parse_creation_options(given_options, gdal)
    options = options.with_layers_among([layer.name for layer in given.layers])
    call = EncoderCall(
        interpreter=find_interpreter(installation),
        source=given.name,
        destination=destination,
        options=options.with_default("PROFILE", lambda: _usual_profile(given, options)),
    )
    with tempfile.TemporaryDirectory(prefix="sdts-ogr-") as folder:
        if not given.is_as_stored():
            staged = stage(given, given.layers_named(options.layers), folder)
            call = replace(call, source=staged, source_name=given.title)
        if not progress.report(_SHARE_BEFORE_ENCODING):
            raise SdtsError(f"{destination}: nothing was written, as the caller asked to stop.")
        run_encoder(call, gdal, when_written=lambda: progress.report(1.0))
    written = _open_again(destination, options, gdal)
    gdal.call("CPLErrorReset", None)  # fiona and rasterio raise whatever is left.
    return written


def _check_job(source: OgrSource, destination: str) -> None:
    if not source.layers:
        raise UsageError(
            f"{destination}: {DRIVER} writes only vectors, and its source has no layer. For a "
            "raster, choose another format, such as GTiff."
        )
    if destination.startswith("/vsi") and not os.path.isdir("/" + destination.split("/")[1]):
        raise UsageError(
            f"{destination}: {DRIVER} cannot write to a virtual path. Name a folder, a .tar.gz or "
            "a .zip on disk."
        )
    if source.is_given_a_crs and not any(layer.geometry_field for layer in source.layers):
        raise DataError(
            f"{source.title}: GDAL sees no geometry in it, so -a_srs and -t_srs would do nothing. "
            "Use -dsco S_SRS=... and -dsco T_SRS=... instead."
        )


def _usual_profile(source: OgrSource, options: CreationOptions) -> str:
    layers = source.layers_named(options.layers)
    return "POINT" if all(layer.has_only_points() for layer in layers) else "CADD"


def _open_again(destination: str, options: CreationOptions, gdal: Gdal) -> Handle:
    open_options = []
    if prefix := options.values.get("PREFIX"):
        open_options.append(f"TRANSFER={prefix}")
    with gdal.listening():
        return gdal.handle(
            "GDALOpenEx", destination, int(Flags.VECTOR), [DRIVER], open_options, None
        )
