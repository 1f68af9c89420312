"""A table of coordinates, as surveyors and spreadsheets save it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...arrays import Array, ByteStrings
from ...crs import crs_of
from ...errors import DataError, UsageError
from ...model import Column, Geometry, Kind, Layer, Log, layer_of
from ...standard import conventions
from .text import read_text, rows_of
from .values import coordinates, decimal_mark, typed_column

_Row = tuple[int, list[str]]
_TITLE_ROWS = 50
_PAIRS = (
    ("longitude lon long lng", "latitude lat"),
    ("easting eastings east rechtswert ost", "northing northings north hochwert nord"),
    ("x", "y"),
    ("e", "n"),
)
_HEIGHTS = "z elevation elev height ht altitude alt h el ortho hohe hoehe".split()
_QUALIFIERS = frozenset(
    "coord coords coordinate point pos utm grid dd dms dec decimal deg degrees wgs wgs84 nad nad83 "
    "nad27 navd navd88 ngvd ngvd29 ortho orthometric ellipsoid m meters metres ft feet us usft "
    "ftus sft".split()
)
_FEET = re.compile(r"(?i)(?<![a-z])(ft|feet|usft|ftus|sft)(?![a-z])")
_METRES = re.compile(r"(?i)(?<=[ _(\[])(m|meters|metres)(?![a-z])")
_SUMS = frozenset(("Total", "TOTAL", "Totals", "Sum", "SUM", "Average"))
_WKT_NAMES = ("wkt", "geometry", "geom", "the_geom")


@dataclass(frozen=True)
class CsvOptions:
    """What a person can say where a table does not."""

    x_field: str | None = None
    y_field: str | None = None
    z_field: str | None = None
    columns: str | None = None
    """Names for a table with no header: `PNEZD`, or `name,lat,lon`."""
    separator: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if bool(self.x_field) != bool(self.y_field):
            raise UsageError("--x-field and --y-field go together.")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise UsageError("--separator takes one character.")
        if self.decimal not in (None, ".", ","):
            raise UsageError("--decimal takes a point or a comma.")


def read_csv(path: str, options: CsvOptions, encoding: str | None, log: Log) -> Layer:
    """Read points from coordinate columns, or any geometry from a WKT column."""
    rows = rows_of(read_text(path, encoding, log), options.separator, path)
    header, axes, rows = _header(rows, options, path, log)
    lines, cells = _cells(rows, header, axes, path, log)
    sidecar = Path(path).with_suffix(".prj")
    crs = crs_of(read_text(str(sidecar), None, log), str(sidecar)) if sidecar.is_file() else None
    sample = [cell for axis in axes for cell in cells[axis][:1000]]
    mark = "." if len(axes) == 1 else options.decimal or decimal_mark(sample)
    if mark is None:
        raise DataError(
            f"{path}: in coordinates such as '{sample[0]}' the comma may mark decimals or "
            "thousands. Say which is the decimal mark with --decimal , or --decimal ."
        )
    if len(axes) == 1:
        wkb = _from_wkt(cells[axes[0]], lines, path)
        columns = _attributes(header, cells, axes, mark)
        return layer_of(Path(path).stem, lines, columns, wkb, crs, path, log)

    points = np.column_stack(
        [coordinates(cells[axis], mark, sides) for axis, sides in zip(axes, ("EW", "NS", ""))]
    )
    located = ~np.isnan(points[:, :2]).all(axis=1)
    if len(axes) == 3 and not np.isfinite(points[located, 2]).all():
        message = f"Some points have no number in {header[axes[2]]}, so it is an attribute, not Z."
        log.add("warning", "mixed-dimensions", path, message)
        axes, points = axes[:2], points[:, :2]
    for row, axis in np.argwhere(~np.isfinite(points) & located[:, None])[:1].tolist():
        raise DataError(
            f"{path}, line {lines[row]}: {header[axes[axis]]} is '{cells[axes[axis]][row]}', "
            "which is no coordinate."
        )
    layer = layer_of(
        Path(path).stem, lines, _attributes(header, cells, axes, mark), None, crs, path, log
    )
    geometry = Geometry.of_paths(Kind.POINT, points[located], located.astype(np.int64))
    return replace(layer, geometry=geometry, metadata=_z_unit([header[axis] for axis in axes]))


def _z_unit(names: Sequence[str]) -> dict[str, str]:
    """Pass on the unit that the heading of Z gives."""
    if len(names) == 3 and (_FEET.search(names[2]) or _METRES.search(names[2])):
        return {conventions.Z_UNIT_KEY: "foot" if _FEET.search(names[2]) else conventions.Z_UNIT}
    return {}


def _header(
    rows: Iterator[_Row], options: CsvOptions, path: str, log: Log
) -> tuple[list[str], list[int], Iterator[_Row]]:
    """Find the row that names the coordinates. Give it, their positions, and the rows after it."""
    first = list(islice(rows, _TITLE_ROWS))
    if not first:
        raise DataError(f"{path}: it is empty.")
    if given := options.columns:
        letters = dict(
            zip("PNEZDXY", ("point", "northing", "easting", "z", "description", "x", "y"))
        )
        is_code = set(given.upper()) <= set(letters)
        first.insert(0, (0, [letters[c] for c in given.upper()] if is_code else given.split(",")))
    for position, (_, row) in enumerate(first[: 1 if given else None]):
        header = [cell.strip().lstrip("#").strip() for cell in row]
        if axes := _axes(header, options, path, log):
            if position:
                message = f"The {position} line(s) above the header were taken as a title."
                log.add("note", "title-rows", path, message)
            return header, axes, chain(first[position + 1 :], rows)
    widest = max((row for _, row in first), key=len)
    if options.x_field:
        missing = f"columns named {options.x_field} and {options.y_field}"
        raise UsageError(f"{path}: it has no {missing}, only: {', '.join(widest)[:200]}.")
    raise DataError(
        f"{path}: no coordinate columns were found among: {', '.join(widest)[:200]}. Name them "
        "with --x-field and --y-field; or, if there is no header, name all columns, as in "
        "--columns PNEZD."
    )


def _key(name: str) -> str:
    """Reduce a heading such as `Easting (US ft)` to its main word."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"\(.*\)|\[.*\]", " ", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", plain))
    words = re.findall("[a-z0-9]+", plain.lower())
    return " ".join([word for word in words if word not in _QUALIFIERS] or words)


def _axes(header: Sequence[str], options: CsvOptions, path: str, log: Log) -> list[int]:
    keys, folded = [_key(name) for name in header], [name.casefold() for name in header]

    def named(name: str | None) -> list[int]:
        return [n for n, each in enumerate(folded) if name and each == name.strip().casefold()][:1]

    def among(words: Sequence[str]) -> list[int]:
        return [number for word in words for number, key in enumerate(keys) if key == word]

    if options.x_field:
        pairs = [(named(options.x_field), named(options.y_field))]
    else:
        pairs = [(among(xs.split()), among(ys.split())) for xs, ys in _PAIRS]
    pairs = [(xs, ys) for xs, ys in pairs if xs and ys]
    if not pairs:
        return (
            []
            if options.x_field
            else [n for n, name in enumerate(folded) if name in _WKT_NAMES][:1]
        )
    heights = named(options.z_field) if options.z_field is not None else among(_HEIGHTS)
    if options.z_field and not heights:
        raise UsageError(f"{path}: it has no column {options.z_field}, only: {', '.join(header)}.")
    axes = [pairs[0][0][0], pairs[0][1][0], *heights[:1]]
    has_rivals = len(pairs) > 1 or len(pairs[0][0]) > 1 or len(heights) > 1
    message = f"The coordinates are {', '.join(header[axis] for axis in axes)}."
    if has_rivals:
        message += " Other columns could be too; choose with --x-field, --y-field and --z-field."
    log.add("warning" if has_rivals else "note", "coordinate-columns", path, message)
    return axes


def _cells(
    rows: Iterator[_Row], header: Sequence[str], axes: Sequence[int], path: str, log: Log
) -> tuple[Array, list[Sequence[str]]]:
    """Turn rows into columns, passing over comments and repeats of the header."""
    width, lines, flat, passed = len(header), list[int](), [], []
    marker = header[axes[0]]
    for line, row in rows:
        if _is_legend(row, axes, is_first=not lines):
            passed.append(line)
            continue
        if len(row) != width or row[axes[0]] in (marker, ""):
            if any(cell.strip() for cell in row[width:]):
                raise DataError(
                    f"{path}, line {line}: it has {len(row)} cells, but the header has {width}. "
                    "A value may hold the separator without quotation marks."
                )
            is_remark = len(row) == 1 < width or (row[0].startswith("#") and len(row) < width)
            row = [*row, *[""] * width][:width]
            if is_remark or row[axes[0]] == marker:
                passed.append(line)
                continue
        lines.append(line)
        flat += row
    if passed:
        message = f"Lines that hold no record were passed over: {', '.join(map(str, passed[:10]))}."
        log.add("warning", "lines-passed-over", path, message)
    return np.array(lines, np.int64), [flat[column::width] for column in range(width)]


def _is_legend(row: Sequence[str], axes: Sequence[int], is_first: bool) -> bool:
    """Tell a row of sums, or one of units under the header, from a record."""
    if is_first and len(axes) > 1 and max(axes) < len(row):
        return all(row[axis] for axis in axes) and not re.search(
            r"\d", "".join(row[a] for a in axes)
        )
    return row[0] in _SUMS


def _attributes(
    header: Sequence[str], cells: Sequence[Sequence[str]], axes: Sequence[int], mark: str
) -> list[Column]:
    return [
        typed_column(name or f"field_{number + 1}", cells[number], mark)
        for number, name in enumerate(header)
        if number not in axes and (name or any(cells[number]))
    ]


def _from_wkt(cells: Sequence[str], lines: Array, path: str) -> ByteStrings:
    import shapely

    texts = np.array([cell.strip() or None for cell in cells], object)
    try:
        shapes = shapely.from_wkt(texts, on_invalid="ignore")
    except NotImplementedError:
        raise DataError(f"{path}: its WKT has curves. Convert it to a GeoPackage first.") from None
    for row in np.flatnonzero(shapely.is_missing(shapes) & texts.astype(bool))[:1].tolist():
        raise DataError(f"{path}, line {lines[row]}: '{cells[row][:60]}' is no geometry in WKT.")
    return ByteStrings.of([item or b"" for item in shapely.to_wkb(shapes, flavor="iso")])
