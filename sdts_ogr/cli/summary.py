"""What `sdts-ogr info` says of a transfer: one screen, in a map reader's words."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyproj

from ..crs import transformer_between
from ..decoder import FEATURES_VIEW, Transfer
from ..errors import one_line
from ..model import Layer, plural
from ..standard import conventions, drawings
from .full_text import full_lines

Extent = Sequence[float]

_WIDTH = 100
_MOST_LAYERS = 8
_ENTITY_COLUMNS = (conventions.ENTITY_NAME, conventions.ENTITY_LABEL, "CFCC", drawings.LAYER)
_PROFILE_NAMES = {"point": "Point", "cadd": "CADD", "tvp": "Topological Vector"}


def readable(transfer: Transfer, source: str, full: bool = False) -> str:
    """Lay out the summary, and with `full` everything else that a person might read."""
    features = transfer.in_view(FEATURES_VIEW)
    layers = [layer for layer in features.values() if "KIND" in layer.metadata]
    facts = {
        "What": _what(transfer),
        "Where": _where(transfer, layers),
        "When": _when(transfer),
        "Scale": _scale(transfer),
        "System": _system(transfer),
        "Heights": transfer.metadata.get("VERTICAL_DATUM", ""),
    }
    contents = _contents(layers) + _rasters(transfer) + _modules(transfer)
    facts["Damage"] = _damage(transfer)
    lines = [transfer.metadata.get("TITLE", "Untitled")]
    lines += [f"  {name:<9}{value}" for name, value in facts.items() if value]
    lines = [_fitted(line) for line in [*lines, *contents]]
    if full:
        lines += full_lines(transfer)
    lines += ["", "Next", *(f"  {one_line(each)}" for each in _next(transfer, source, full))]
    return "\n".join(lines)


def _fitted(line: str) -> str:
    line = one_line(line)
    return line if len(line) <= _WIDTH else line[: _WIDTH - 3] + "..."


def _what(transfer: Transfer) -> str:
    if transfer.kind == "raster":
        return "An elevation model (DEM) or other raster"
    if transfer.kind == "dictionary":
        return "A master data dictionary, which defines the codes of other transfers"
    what = "A USGS digital line graph (DLG)" if transfer.reader.is_dlg else "A vector map"
    profile = transfer.reader.profile
    return f"{what}, in the {_PROFILE_NAMES[profile.key]} Profile" if profile else what


def _where(transfer: Transfer, layers: Sequence[Layer]) -> str:
    extents = [layer.geometry.extent() for layer in layers if layer.geometry is not None]
    for grid in transfer.grids():
        left, width, _, top, _, height = grid.geotransform
        extents.append((left, top + height * grid.rows, left + width * grid.columns, top))
    boxes = np.array([extent for extent in extents if extent])
    if not len(boxes):
        return ""
    extent = [*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)]
    degrees = _in_degrees(extent, transfer.crs)
    if degrees is None:
        return "X {0:.10g} to {2:.10g}, Y {1:.10g} to {3:.10g}".format(*extent)
    west, south, east, north = degrees
    latitudes = f"{_angle(south, 'N', 'S')} to {_angle(north, 'N', 'S')}"
    return f"{latitudes}, {_angle(west, 'E', 'W')} to {_angle(east, 'E', 'W')}"


def _in_degrees(extent: Extent, crs: pyproj.CRS | None) -> Extent | None:
    if crs is None or crs.geodetic_crs is None:
        return None
    try:
        transformer = transformer_between(crs, crs.geodetic_crs)
        west, south, east, north = extent
        degrees = transformer.transform_bounds(west, south, east, north)
    except pyproj.exceptions.ProjError:
        return None
    return degrees if np.isfinite(degrees).all() else None


def _angle(degrees: float, positive: str, negative: str) -> str:
    return f"{abs(degrees):.3f} {negative if degrees < 0 else positive}"


def _when(transfer: Transfer) -> str:
    dates = {"map of": "MAP_DATE", "transfer made": "CREATION_DATE"}
    known = [
        f"{what} {_date(transfer.metadata[key])}"
        for what, key in dates.items()
        if key in transfer.metadata
    ]
    text = "; ".join(known)
    return text[:1].upper() + text[1:]


def _date(text: str) -> str:
    """Spell out a date in the standard's form. Many are in others, and stay as they are."""
    return re.sub(r"^(\d{4})([01]\d)([0-3]\d)$", r"\1-\2-\3", text)


def _scale(transfer: Transfer) -> str:
    scale = transfer.metadata.get("SCALE", "")
    return f"1:{int(scale):,}" if re.fullmatch("[1-9][0-9]{0,11}", scale) else ""


def _system(transfer: Transfer) -> str:
    if transfer.kind == "dictionary":
        return ""
    if transfer.crs is None:
        return "None that can be resolved"
    code = transfer.crs.to_epsg()
    return f"{transfer.crs.name} (EPSG:{code})" if code else transfer.crs.name


def _contents(layers: Sequence[Layer]) -> list[str]:
    shown = layers[:_MOST_LAYERS]
    if not shown:
        return []
    width = min(max(len(layer.name) for layer in shown), 40)
    lines = ["", "On it"]
    for layer in shown:
        start = f"  {layer.name:<{width}} {len(layer):>9,}  "
        lines += _wrapped(start, _entities(layer), most_lines=2 if len(shown) <= 3 else 1)
    if len(layers) > len(shown):
        lines.append(f"  and {plural(len(layers) - len(shown), 'more layer')}")
    return lines


def _entities(layer: Layer) -> list[str]:
    """List the commonest entities with their counts, or else what kind of layer it is."""
    for column in filter(None, map(layer.column, _ENTITY_COLUMNS)):
        counts = Counter(value for value in column.to_list() if value is not None)
        if counts:
            return [f"{name} ({count:,})" for name, count in counts.most_common()]
    return [layer.geometry_type or "Table"]


def _wrapped(start: str, items: Sequence[str], most_lines: int) -> list[str]:
    lines: list[str] = []
    room = _WIDTH - len(start)
    while len(lines) < most_lines - 1 and len(", ".join(items)) > room and len(items) > 1:
        fitting = [n for n in range(1, min(len(items), room)) if len(", ".join(items[:n])) < room]
        count = max(fitting, default=1)
        lines.append(start + ", ".join(items[:count]) + ",")
        start, items = " " * len(start), items[count:]
    return [*lines, start + _listed(items, room)]


def _listed(items: Sequence[str], room: int) -> str:
    """Join as many items as fit, and count the rest."""
    for count in range(min(len(items), room), 0, -1):
        text = ", ".join(items[:count])
        if count < len(items):
            text += f" and {len(items) - count:,} more"
        if len(text) <= room or count == 1:
            return text
    return ""


def _rasters(transfer: Transfer) -> list[str]:
    lines = []
    for grid in transfer.grids():
        _, width, _, _, _, height = grid.geotransform
        lines += [
            "",
            f"On it: {grid.label.lower()}",
            f"  {grid.columns} columns x {grid.rows} rows, in cells of {width:g} x {-height:g}",
            f"  {_range(transfer, grid.name, unit=grid.unit.lower() or 'in an unknown unit')}",
        ]
    return lines


def _range(transfer: Transfer, name: str, unit: str) -> str:
    if transfer.reader.module(name) is None:
        return "The file with the cells is missing."
    values = transfer.raster(name).values
    known = values.compressed()
    masked = f"{plural(values.size - len(known), 'cell')} with no value"
    return f"From {known.min():g} to {known.max():g} {unit}; {masked}" if len(known) else masked


def _modules(transfer: Transfer) -> list[str]:
    if transfer.view == FEATURES_VIEW or not len(transfer):
        return []
    start = "Stored as "
    modules = [f"{name} ({len(layer):,})" for name, layer in transfer.items()]
    return ["", start + _listed(modules, room=_WIDTH - len(start))]


def _damage(transfer: Transfer) -> str:
    counts = Counter(finding.severity for finding in transfer.findings)
    found = [plural(counts[each], each) for each in ("error", "warning") if counts[each]]
    return f"{' and '.join(found)}, given below" if found else "None that touches the map"


def _next(transfer: Transfer, source: str, full: bool) -> list[str]:
    name = shlex.quote(source)
    if choice := transfer.reader.options.transfer:
        name += f" --transfer {shlex.quote(choice)}"
    if transfer.kind == "raster":
        commands = [f"sdts-ogr convert {name} dem.tif"]
    elif transfer.kind == "dictionary":
        commands = [f"sdts-ogr convert {name} dictionary.gpkg --all-tables"]
    else:
        commands = [f"sdts-ogr convert {name} map.gpkg --view features"]
    if any(finding.severity != "note" for finding in transfer.findings):
        commands.append(f"sdts-ogr validate {name}")
    if not full:
        commands.append(f"sdts-ogr info {name} --full")
    return commands
