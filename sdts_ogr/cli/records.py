"""Print one ISO 8211 file as it is stored."""

from __future__ import annotations

import os
from collections import defaultdict

from .. import iso8211
from ..decoder import Options
from ..errors import DataError
from ..sources import Budget, FileSystem, container_kind, without_compression
from .messages import say, show


def dump_file(path: str, encoding: str | None) -> int:
    """Print the field descriptions, then each record. Give 1 if the file is damaged."""
    Options(encoding=encoding)  # Refuses an unknown encoding.
    data = _bytes_of(path)
    try:
        file = iso8211.read(data)
        lines = _lines_by_record(file, encoding)
    except DataError as error:
        raise DataError(f"{path}: {error}.") from None
    show(f"{path}: {len(file):,} records")
    for tag, field in file.header.fields.items():
        show(f"  {tag:<5}{field.name}: {field.label_text} {field.format_text}")
    for record in range(len(file)):
        show("\n".join([f"Record {record + 1}", *lines[record]]))
    for flaw in file.flaws:
        say(f"error: {path}, byte {flaw.offset:,}: {flaw.damage.name.lower().replace('_', ' ')}.")
    return 1 if file.flaws else 0


def _bytes_of(path: str) -> bytes:
    if os.path.isdir(path):
        raise DataError(f"{path}: it is a folder. Name one .DDF file, or use sdts-ogr info.")
    data = without_compression(FileSystem().file(path), Budget(path)).read()
    if container_kind(data[:1024]):
        raise DataError(f"{path}: it is an archive. Name one .DDF file, or use sdts-ogr info.")
    return data


def _lines_by_record(file: iso8211.DataFile, encoding: str | None) -> dict[int, list[str]]:
    lines: dict[int, list[str]] = defaultdict(list)
    for tag, field in file.header.fields.items():
        rows = file.rows(tag)
        columns = [_texts(label, rows[label], encoding) for label in field.labels]
        for record, values in zip(rows.records.tolist(), zip(*columns)):
            lines[record].append(f"  {tag:<5}{' '.join(values)}")
        for record in rows.misfits.tolist():
            lines[record].append(f"  {tag:<5}(ends in the middle of its subfields)")
    return lines


def _texts(label: str, subfield: iso8211.Subfield, encoding: str | None) -> list[str]:
    """Show text in quotes; and bits in hexadecimal, and as the number that they usually are."""
    stored = subfield.to_list()
    if not subfield.format.is_binary:
        return [f"{label}={iso8211.decode_text(raw, encoding)!r}" for raw in stored]
    if (subfield.format.width or 0) > 8:
        return [f"{label}=0x{raw.hex()}" for raw in stored]
    numbers = subfield.binary("f" if subfield.format.width == 8 else "i").tolist()
    return [f"{label}=0x{raw.hex()}({number})" for raw, number in zip(stored, numbers)]
