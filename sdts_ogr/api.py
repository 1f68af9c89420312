"""The four verbs. Each imports what it needs when it is called, so that the others stay quick."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Union

from .crs import parse_user_crs
from .decoder import Options, Transfer, open_transfer
from .driver.gdal import ANY_GDAL
from .errors import SdtsWarning, UsageError
from .model import Finding, Log
from .standard.profiles import PROFILES, WRITABLE, Profile

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .converter import Outcome, Report

PathLike = Union[str, "os.PathLike[str]"]


def _warn(finding: Finding) -> None:
    if finding.severity != "note":
        warnings.warn(str(finding), SdtsWarning, stacklevel=3)


def _path(path: PathLike | None) -> str | None:
    return None if path is None else os.fspath(path)


def _names(layers: str | Iterable[str] | None) -> list[str]:
    return [layers] if isinstance(layers, str) else list(layers or ())


def _profile(name: str, allowed: Sequence[str]) -> Profile:
    if name.lower() not in allowed:
        raise UsageError(f"The profile is one of {', '.join(allowed)}, not '{name}'.")
    return PROFILES[name.lower()]


def open(
    source: PathLike,
    *,
    raw: bool = False,
    all_tables: bool = False,
    dictionary: PathLike | None = None,
    encoding: str | None = None,
    transfer: str | None = None,
    strict: bool = False,
) -> Transfer:
    """Open a transfer: any of its files, its folder or its archive.

    The keywords are the driver's open options. Damage is reported as `SdtsWarning`.
    """
    options = Options(raw, all_tables, _path(dictionary), encoding, transfer, strict)
    return open_transfer(os.fspath(source), options, ANY_GDAL, _warn)


def validate(
    source: PathLike,
    profile: str | None = None,
    *,
    dictionary: PathLike | None = None,
    transfer: str | None = None,
) -> list[Finding]:
    """Check a transfer against ISO 8211, Part 1, and the profile that it or `profile` names."""
    from .validator import validate_transfer

    chosen = _profile(profile, list(PROFILES)) if profile else None
    options = Options(dictionary=_path(dictionary), transfer=transfer)
    return validate_transfer(open_transfer(os.fspath(source), options, ANY_GDAL).reader, chosen)


def convert(
    sources: PathLike | Iterable[PathLike],
    destination: PathLike,
    *,
    format: str | None = None,
    layers: str | Iterable[str] | None = None,
    merge: bool = False,
    t_srs: object = None,
    jobs: int = 1,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Callable[[Sequence[Outcome], int], None] | None = None,
    raw: bool = False,
    all_tables: bool = False,
    dictionary: PathLike | None = None,
    encoding: str | None = None,
    transfer: str | None = None,
    strict: bool = False,
) -> Report:
    """Convert transfers to a dataset such as `roads.gpkg`, or into a folder of datasets.

    With one transfer and one dataset a failure raises; in a batch it is an outcome in the report.
    `progress` gets each source's outcomes, and the number of sources. Without it, findings and
    failures are reported as `SdtsWarning`.
    """
    from .converter import Job, convert_all
    from .formats.drivers import choose_driver

    paths = [sources] if isinstance(sources, (str, os.PathLike)) else list(sources)
    if not paths or jobs < 1:
        raise UsageError("convert needs at least one source, and at least one job.")
    job = Job(
        choose_driver(format, os.fspath(destination)),
        _names(layers),
        parse_user_crs(t_srs, "--t-srs"),
        Options(raw, all_tables, _path(dictionary), encoding, transfer, strict),
        overwrite,
    )
    report = convert_all(
        *([os.fspath(path) for path in paths], os.fspath(destination), job, merge, jobs, executor),
        progress or (lambda *_: None),
    )
    for outcome in () if progress else report.outcomes:
        for finding in outcome.findings:
            _warn(finding)
        if outcome.status == "failed":
            warnings.warn(outcome.message, SdtsWarning, stacklevel=2)
    for finding in () if progress else report.findings:
        _warn(finding)
    return report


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
    metadata: PathLike | None = None,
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
) -> list[Finding]:
    """Write a `point` or `cadd` transfer to a folder, a `.tar.gz` or a `.zip`.

    `source` is a path, a fiona collection, an `osgeo` layer or dataset, a GeoDataFrame, an open
    transfer, or a list of these. The findings are returned, and reported as `SdtsWarning`.
    """
    from . import encoder
    from .formats.csv_input import CsvOptions
    from .formats.inputs import InputOptions, name_of, read_input
    from .formats.sdts_input import read_master_dictionary

    if as_dictionary and dictionary:
        raise UsageError("A master dictionary cannot refer to another. Leave out --dictionary.")
    name, output, log = name_of(source), Path(os.path.abspath(destination)), Log()
    described = encoder.read_metadata(os.fspath(metadata)) if metadata else encoder.Metadata()
    settings = encoder.Settings(
        _profile(profile, WRITABLE),
        name,
        (title or "").strip(),
        (prefix or encoder.default_prefix(as_dictionary)).upper(),
        described,
        parse_user_crs(s_srs, "--s-srs"),
        parse_user_crs(t_srs, "--t-srs"),
        *(resolution, vertical_datum or "", z_unit, label_field, entity_field),
        master=read_master_dictionary(open(dictionary)) if dictionary else None,
    )
    table = CsvOptions(x_field, y_field, z_field, columns, separator, decimal)
    encoder.check_destination(output, settings.prefix, as_dictionary, overwrite)
    options = InputOptions(
        _names(layers), encoding, transfer, settings.source_crs, settings.target_crs, table
    )
    write = encoder.encode_dictionary if as_dictionary else encoder.encode_transfer
    files = write(read_input(source, options, ANY_GDAL, log), settings, log)
    encoder.write_package(files, output, settings.prefix, settings.time, overwrite)
    for finding in log:
        _warn(finding)
    return list(log)
