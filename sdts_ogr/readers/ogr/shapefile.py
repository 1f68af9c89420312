"""What GDAL does not tell of a shapefile: whether it declares an encoding, and is whole."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...errors import DataError
from ..encodings import read_bytes
from .text import BYTES_AS_THEY_ARE, Carrier

DRIVER = "ESRI Shapefile"
_LANGUAGE_BYTE = 29
_ANSI_LANGUAGES = (0x03, 0x57, 0x58, 0x59)
_HEADER_BYTES = 100


def carrier_of(path: str, is_recoded_by_gdal: bool) -> Carrier:
    """Choose how to have GDAL read the text: decoded, or as it is, for us to decode."""
    page, table = _part(path, ".cpg"), _part(path, ".dbf")
    declared = read_bytes(str(page), 100).decode("latin-1").strip() if page else ""
    language = read_bytes(str(table), _LANGUAGE_BYTE + 1)[_LANGUAGE_BYTE:] if table else b""
    if declared:
        is_western = bool(re.fullmatch(r"(?i)(ISO)?\W?8859\W?1|latin\W?1|(ANSI )?1252", declared))
    else:
        is_western = bool(language) and language[0] in _ANSI_LANGUAGES
    is_utf8 = re.search(r"(?i)utf\W?8|65001", declared)
    if is_recoded_by_gdal and not is_western and not is_utf8:
        return Carrier()
    return Carrier(encoding=BYTES_AS_THEY_ARE, is_marked_western=is_western)


def check_whole(path: str) -> None:
    """Refuse a .shp that is cut short, whose last shapes GDAL would give as empty."""
    shapes, index = _part(path, ".shp"), _part(path, ".shx")
    if shapes is None or index is None:
        return
    entries = read_bytes(str(index))[_HEADER_BYTES:]
    words = np.frombuffer(entries, ">u4", len(entries) // 8 * 2).reshape(-1, 2).astype(np.int64)
    # Some programs count a record's header in its length, so that much is allowed.
    missing = int((2 * words.sum(axis=1) > shapes.stat().st_size).sum())
    if missing:
        raise DataError(
            f"{path}: it is cut short, and {missing:,} of its {len(words):,} shapes are missing. "
            "The file is damaged."
        )


def _part(path: str, suffix: str) -> Path | None:
    parts = (Path(path).with_suffix(each) for each in (suffix, suffix.upper()))
    return next((part for part in parts if part.is_file()), None)
