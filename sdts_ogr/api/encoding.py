"""`sdts_ogr.encode`: read, prepare, encode, pack."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..crs import parse_user_crs
from ..driver import ANY_GDAL
from ..errors import UsageError
from ..model import Finding, Log
from ..standard import WRITABLE
from .arguments import PathLike, chosen_profile, layer_names, warn
from .opening import open


def encode(
    source: object,
    destination: PathLike,
    profile: str,
    *,
    prefix: str | None = None,
    layers: str | Iterable[str] | None = None,
    s_srs: object = None,
    t_srs: object = None,
    title: str | None = None,
    metadata: PathLike | Mapping[str, Any] | None = None,
    overwrite: bool = False,
    resolution: float | None = None,
    vertical_datum: str | None = None,
    z_unit: str | None = None,
    label_field: str | None = None,
    entity_field: str | None = None,
    dictionary: PathLike | None = None,
    as_dictionary: bool = False,
    encoding: str | None = None,
    transfer: str | None = None,
    x_field: str | None = None,
    y_field: str | None = None,
    z_field: str | None = None,
    columns: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    drawing_unit: str | None = None,
) -> list[Finding]:
    """Write a `point` or `cadd` transfer to a folder, a `.tar.gz` or a `.zip`.

    `source` is a path, a GeoDataFrame, a GeoSeries, a DataFrame with coordinate columns, a fiona
    collection, an `osgeo` layer or dataset, or an open transfer; or a list of these, or a dict
    whose keys name the layers. `metadata` is a TOML file, or a dict with the same keys. The
    findings are returned, and reported as `SdtsWarning`.
    """
    from .. import encoder, readers

    if as_dictionary and dictionary:
        raise UsageError("A master dictionary cannot refer to another. Leave out --dictionary.")
    coordinates = encoder.CoordinateOptions(
        source_crs=parse_user_crs(s_srs, "--s-srs"),
        target_crs=parse_user_crs(t_srs, "--t-srs"),
        resolution=resolution,
        vertical_datum=vertical_datum or "",
        z_unit=z_unit,
    )
    settings = encoder.Settings(
        profile=chosen_profile(profile, allowed=WRITABLE),
        source=readers.name_of(source),
        title=(title or "").strip(),
        prefix=(prefix or encoder.default_prefix(as_dictionary)).upper(),
        metadata=encoder.read_metadata(_path_or_mapping(metadata)),
        coordinates=coordinates,
        fields=encoder.FieldRoles(label=label_field, entity=entity_field),
        master=encoder.read_master_dictionary(open(dictionary)) if dictionary else None,
    )
    reading = readers.InputOptions(
        layers=layer_names(layers),
        encoding=encoding,
        transfer=transfer,
        source_crs=coordinates.source_crs,
        target_crs=coordinates.target_crs,
        drawing_unit=drawing_unit,
        z_unit=z_unit,
        points_only="LS" not in settings.profile.object_codes,
        table=readers.TableOptions(
            x_field=x_field,
            y_field=y_field,
            z_field=z_field,
            columns=columns,
            separator=separator,
            decimal=decimal,
        ),
    )
    output = encoder.Destination(
        path=_local_path(destination),
        prefix=settings.prefix,
        is_dictionary=as_dictionary,
        overwrite=overwrite,
    )
    output.check()

    log = Log()
    transfers = [] if as_dictionary else readers.open_transfers(source, reading, ANY_GDAL)
    if encoder.can_copy(transfers, reading.layers, settings):
        files = encoder.copy_transfers(transfers, reading.layers, settings, log)
    elif as_dictionary:
        given = readers.read_input(source, reading, ANY_GDAL, log)
        files = encoder.encode_dictionary(given, settings, log)
    else:
        given = readers.read_input(source, reading, ANY_GDAL, log)
        files = encoder.encode_transfer(encoder.prepare(given, settings, log), log)
    encoder.pack(files, output, time=settings.time)
    for finding in log:
        warn(finding)
    return list(log)


def _path_or_mapping(metadata: PathLike | Mapping[str, Any] | None) -> str | Mapping[str, Any]:
    if isinstance(metadata, (str, os.PathLike)):
        return os.fspath(metadata) or {}
    if metadata is not None and not isinstance(metadata, Mapping):
        raise UsageError(f"metadata takes a path or a dict, not a {type(metadata).__name__}.")
    return metadata or {}


def _local_path(destination: PathLike) -> Path:
    """Refuse what GDAL would take for a virtual file, and would here become a real folder."""
    path = os.fspath(destination)
    if path in ("", "-") or re.match(r"/vsi[a-z0-9_]+([/?]|$)|[a-z][a-z0-9]+://", path):
        raise UsageError(f"'{path}' is no place on disk. Name a folder, a .tar.gz or a .zip.")
    return Path(os.path.abspath(path))
