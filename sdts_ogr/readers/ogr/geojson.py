"""Go through GeoJSON before GDAL does, for what GDAL would drop or refuse."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import DataError
from ...model import TYPE_NAMES, Column, Layer, ListColumn, Log, plural, scalar_column, unused_name
from ..encodings import beginning_of, read_bytes, read_text

_TYPES = {name.lower(): name for name in (*TYPE_NAMES[1:8], "Feature", "FeatureCollection")}
_BETWEEN = re.compile(r"[\s,:\x1e]*")
_LONG_INTEGER = re.compile(r'":\s*(-?\d{19,99})\s*[,}]')
_DECODER = json.JSONDecoder(strict=False)
_ID = "id"
_CHUNK = 1 << 20


@dataclass
class Survey:
    """What a pass over the text found."""

    ids: list[Any] = field(default_factory=list)
    has_geometry: list[bool] = field(default_factory=list)
    has_id_property: bool = False
    repairs: list[tuple[int, int, str]] = field(default_factory=list)
    """Stretches of the text, each with what GDAL needs in its place."""
    mended: int = 0


def is_json(path: str) -> bool:
    """Whether a file begins as a JSON object, or a sequence of them, does."""
    return beginning_of(read_bytes(path, 1000)).lstrip("\x1e").startswith("{")


def surveyed(path: str, folder: str, encoding: str | None, log: Log) -> tuple[str, Survey | None]:
    """Survey a file. Give its path, or that of a mended copy in `folder`."""
    text = read_text(path, encoding, log)
    survey = Survey()
    try:
        _survey(text, survey)
    except (ValueError, IndexError, RecursionError):
        return _readable(path, text, folder), None  # GDAL is more lenient, or will name the fault.
    if survey.mended:
        message = (
            f"It has {plural(survey.mended, 'feature')} whose type is missing or spelt in the "
            "wrong case. Such features were read all the same."
        )
        log.add("note", "geojson-type", path, message)
    _report_huge_integers(text, path, log)
    pieces, done = [], 0
    for start, end, replacement in survey.repairs:
        pieces += [text[done:start], replacement]
        done = end
    mended = "".join([*pieces, text[done:]])
    return _readable(path, mended, folder, is_changed=bool(pieces)), survey


def check_complete(survey: Survey, layer: Layer, path: str, log: Log) -> None:
    """Tell of the features and geometries that GDAL passed over."""
    if len(layer) < len(survey.ids):
        raise DataError(
            f"{path}: GDAL could read only {len(layer):,} of its {len(survey.ids):,} features. "
            "The others are not valid GeoJSON."
        )
    if layer.geometry is not None and len(layer) == len(survey.ids):
        lost = np.flatnonzero(np.array(survey.has_geometry, bool) & (layer.geometry.kinds == 0))
        if len(lost):
            message = (
                f"The geometry of {plural(len(lost), 'feature')} is not valid GeoJSON, and was "
                f"left out. The first is feature number {lost[0] + 1}."
            )
            log.add("warning", "geometry-lost", path, message)


def id_column(survey: Survey, columns: list[Column | ListColumn]) -> Column | None:
    """Give the features' own ids. Put them among `columns`, for what GDAL made of them."""
    if all(each is None for each in survey.ids):
        return None
    ids = scalar_column(_ID, survey.ids)
    names = [column.name for column in columns]
    position = names.index(_ID) if _ID in names else None
    if position is not None and not survey.has_id_property:
        columns[position] = ids
        return ids
    own = None if position is None else columns[position]
    if isinstance(own, Column) and own.to_list() == ids.to_list():
        return own
    is_taken = _ID in map(str.lower, names)
    ids = ids.renamed(unused_name("feature_id", names)) if is_taken else ids
    columns.insert(0, ids)
    return ids


def _report_huge_integers(text: str, path: str, log: Log) -> None:
    for match in _LONG_INTEGER.finditer(text):
        if abs(int(match[1])) >= 2**63:
            message = f"{match[1]} is too large for 64 bits, so it and its like were rounded."
            log.add("warning", "number-rounded", path, message)
            return


def _readable(path: str, text: str, folder: str, is_changed: bool = False) -> str:
    """Give the path of the text in UTF-8: the file itself, if it is that already."""
    starts = range(0, len(text), _CHUNK)
    size = sum(len(text[start : start + _CHUNK].encode(errors="replace")) for start in starts)
    is_same = Path(path).stat().st_size == size and read_bytes(path, 1) == text[:1].encode()
    if is_same and not is_changed:
        return path
    copy = Path(folder, Path(path).name)
    copy.write_bytes(text.encode(errors="replace"))
    return str(copy)


def _survey(text: str, survey: Survey) -> None:
    position = _skip(text, 0)
    while position < len(text):
        start, count = position, len(survey.repairs)
        members: dict[str, Any] = {}
        position = _skip(text, position + 1)
        while text[position] != "}":
            key, position = _DECODER.raw_decode(text, position)
            position = _member(str(key), text, _skip(text, position), members, survey)
            position = _skip(text, position)
        position += 1
        if "features" not in members and str(members.get("type")).lower() == "feature":
            del survey.repairs[count:]
            _take(members, start, position, survey)
        position = _skip(text, position)


def _member(key: str, text: str, start: int, members: dict[str, Any], survey: Survey) -> int:
    """Read one member of an outermost object, and give its end."""
    if key == "features" and text[start] == "[":
        members[key] = None
        end = start + 1
        for feature, first, end in _elements(text, start):
            if isinstance(feature, dict) and "attributes" not in feature:  # That is Esri's JSON.
                _take(feature, first, end, survey)
        return _skip(text, end) + 1
    members[key], end = _DECODER.raw_decode(text, start)
    right = _TYPES.get(str(members[key]).lower()) if key == "type" else None
    if right and right != members[key]:
        survey.repairs.append((start, end, json.dumps(right)))
    return end


def _elements(text: str, start: int) -> Iterator[tuple[Any, int, int]]:
    """Decode an array one element at a time, so that they are never all in memory."""
    position = _skip(text, start + 1)
    while text[position] != "]":
        element, end = _DECODER.raw_decode(text, position)
        yield element, position, end
        position = _skip(text, end)


def _take(feature: dict[str, Any], start: int, end: int, survey: Survey) -> None:
    geometry, properties = feature.get("geometry"), feature.get("properties")
    survey.ids.append(feature.get(_ID))
    survey.has_geometry.append(
        isinstance(geometry, dict) and _holds_any(geometry.get("coordinates"))
    )
    if isinstance(properties, dict) and _ID in properties:
        survey.has_id_property = True
    is_a_feature = "geometry" in feature or "properties" in feature
    if feature.get("type") != "Feature" and is_a_feature:
        survey.mended += 1
        survey.repairs.append((start, end, json.dumps({**feature, "type": "Feature"})))


def _holds_any(coordinates: Any) -> bool:
    return (
        any(map(_holds_any, coordinates))
        if isinstance(coordinates, list)
        else coordinates is not None
    )


def _skip(text: str, position: int) -> int:
    match = _BETWEEN.match(text, position)
    return match.end() if match else position
