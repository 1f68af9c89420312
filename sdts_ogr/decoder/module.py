"""One module: its records, their ids, and their fields by tag."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .. import iso8211
from ..arrays import Array, KeyIndex, firsts_of, is_ascending
from ..errors import DataError
from ..iso8211 import Damage
from ..model import Column, Log
from ..sources import File, is_sdts
from ..standard import Family, ModuleSpec
from .damage import report_flaws
from .references import References

Record = dict[str, str]

_MOST_ROWS_KEPT = 50_000
"""A larger field is too large to keep for the rare second use."""


class Module:
    """The sound records of a module. `findings` tells of the others."""

    def __init__(
        self,
        name: str,
        spec: ModuleSpec,
        files: Sequence[File],
        encoding: str | None,
        neighbours: Sequence[str] = (),
    ) -> None:
        """Read the files. `neighbours` are the other modules that the catalog places in them."""
        self.name = name
        self.spec = spec
        self.encoding = encoding
        self.path = files[0].path
        self.findings = Log()
        self._rows: dict[str, iso8211.Rows] = {}
        self._references: dict[str, References] = {}
        self.file = _read(files)
        if spec.tag not in self.file.header.fields:
            raise DataError(f"{self.path}: it changed while it was being read.")
        self._identify_records(neighbours)

    def __len__(self) -> int:
        return len(self.ids)

    def rows(self, tag: str) -> iso8211.Rows | None:
        """Split a field; None if the module does not declare it."""
        if tag not in self.file.header.fields:
            return None
        if tag not in self._rows:
            rows = self._split(tag)
            if len(self) < len(self.file):
                rows = rows.renumbered(np.where(self._kept, np.cumsum(self._kept) - 1, -1))
            if len(rows) > _MOST_ROWS_KEPT:
                return rows
            self._rows[tag] = rows
        return self._rows[tag]

    def attribute_rows(self) -> iso8211.Rows | None:
        """Split the field that holds an attribute module's values."""
        own, other = ("ATTS", "ATTP") if self.spec.tag == "ATSC" else ("ATTP", "ATTS")
        return self.rows(own if own in self.file.header.fields else other)

    def first_rows(self, rows: iso8211.Rows | References) -> Array:
        """Give each record's first row, or -1."""
        return firsts_of(rows.records, len(self))

    def text(self, rows: iso8211.Rows, label: str, upper: bool = False) -> Column:
        """Read a subfield as trimmed text, null where blank or not declared."""
        if label not in rows:
            return Column.of_nulls(label, len(rows))
        values, codes = rows[label].distinct()
        if upper:
            values = [value.upper() for value in values]
        texts = (self.decode(value).strip() for value in values)
        return Column.of(label, (text or None for text in texts)).take(codes)

    def decode(self, raw: bytes) -> str:
        """Decode text. NUL is taken as a blank, since it would end the text in GDAL."""
        return iso8211.decode_text(raw, self.encoding).replace("\0", " ")

    def decode_all(self, raws: Sequence[bytes]) -> list[str]:
        """Decode many texts. Those in plain ASCII, as most are, take one call together."""
        whole = b"\n".join(raws)
        if not self.encoding and whole.isascii() and whole.count(b"\n") == len(raws) - 1:
            return self.decode(whole).split("\n")
        return [self.decode(raw) for raw in raws]

    def values(self, tag: str) -> list[tuple[int, Record]]:
        """Read every row of a field as text, with its record's position. Blanks are left out."""
        rows = self.rows(tag)
        if rows is None:
            return []
        result: list[Record] = [{} for _ in range(len(rows))]
        for label in rows.description.labels:
            subfield = rows[label]
            raws = subfield.to_list()
            texts = map(bytes.hex, raws) if subfield.format.is_binary else self.decode_all(raws)
            for record, text in zip(result, map(str.strip, texts)):
                if text:
                    record[label] = text
        return list(zip(rows.records.tolist(), result))

    @cached_property
    def records(self) -> list[Record]:
        """The primary field of each record, as text."""
        first_rows = dict(reversed(self.values(self.spec.tag)))
        return [first_rows[position] for position in range(len(self))]

    def primary(self, label: str, upper: bool = False) -> Column:
        """Read one subfield of the primary field, for each record."""
        rows = self.rows(self.spec.tag)
        assert rows is not None
        return self.text(rows, label, upper).take(self.first_rows(rows))

    @cached_property
    def object_codes(self) -> Column:
        """Each record's OBRP."""
        return self.primary("OBRP", upper=True)

    def has_code(self, *codes: str) -> Array:
        """Say which records have one of these object codes."""
        wanted = [code in codes for code in self.object_codes.pool.tolist()]
        return np.array([*wanted, False])[self.object_codes.codes]

    def references(self, tag: str) -> References:
        """Read a foreign identifier field. Rows that are all blank refer to nothing."""
        if tag not in self._references:
            self._references[tag] = self._read_references(tag)
        return self._references[tag]

    def _read_references(self, tag: str) -> References:
        rows = self.rows(tag)
        if rows is None or "RCID" not in rows:
            return References.none()
        modules = self.text(rows, "MODN", upper=True)
        ids, has_id = _integers(rows["RCID"])
        ids[~has_id] = 0
        usages = self.text(rows, "USAG", upper=True)
        if not len(rows.misfits) and modules.codes.min(initial=0) >= 0:
            return References(records=rows.records, modules=modules, ids=ids, usages=usages)
        filled = np.flatnonzero(has_id | (modules.codes >= 0))
        # A broken row becomes a reference to no record, so that it is reported as one.
        records = np.concatenate([rows.records[filled], rows.misfits])
        sources = np.concatenate([filled, np.full(len(rows.misfits), -1)])
        order = np.argsort(records, kind="stable")
        sources = sources[order]
        modules = modules.take(sources)
        if (modules.codes < 0).any():
            modules = Column.of("MODN", (name or "?" for name in modules.to_list()))
        return References(
            records=records[order],
            modules=modules,
            ids=np.append(ids, 0)[sources],
            usages=usages.take(sources),
        )

    def positions(self, ids: Array) -> Array:
        """Find records by id; -1 where there is none."""
        return self._index.positions(ids)

    @cached_property
    def _index(self) -> KeyIndex:
        return KeyIndex(self.ids)

    def _split(self, tag: str) -> iso8211.Rows:
        try:
            return self.file.rows(tag)
        except DataError as error:
            raise type(error)(f"{self.path}: {error}.") from None

    def _identify_records(self, neighbours: Sequence[str]) -> None:
        primary = self._split(self.spec.tag)
        ids, has_id = _record_ids(primary, len(self.file))
        is_own = self._own_records(primary, ids, neighbours)
        kept = self._without_repeats(ids, has_id & is_own)
        self._kept = kept
        self.ids: Array = ids[kept]
        if len(self) == len(self.file):
            self._rows[self.spec.tag] = primary
            if not self.file.flaws:
                return
        starts = self.file.index.record_starts
        nameless = starts[is_own & ~has_id].tolist()
        flaws = self.file.flaws + [iso8211.Flaw(Damage.UNREADABLE, start) for start in nameless]
        report_flaws(flaws, self.path, self.ids, starts[kept], self.findings)

    def _own_records(self, primary: iso8211.Rows, ids: Array, neighbours: Sequence[str]) -> Array:
        """Say which records are not a neighbour's: modules may share a file (Part 1 4.1.3.4.1)."""
        if not neighbours:
            self._report_other_names(primary, ids)
            return np.ones(len(self.file), bool)
        names = self.text(primary, "MODN", upper=True)
        is_foreign = np.array([name in neighbours for name in names.pool.tolist()] + [False])
        is_own = np.zeros(len(self.file), bool)
        is_own[primary.records[~is_foreign[names.codes]]] = True
        is_own[primary.misfits] = True
        if not is_own.any():
            message = (
                f"The catalog places the module {self.name} in this file, but it has records only "
                f"of {', '.join(neighbours)}."
            )
            self.findings.add("error", "module-missing", self.path, message, left_out=1)
        return is_own

    def _report_other_names(self, primary: iso8211.Rows, ids: Array) -> None:
        if self.spec.family not in (Family.OBJECT, Family.ATTRIBUTE):
            return
        names = self.text(primary, "MODN", upper=True)
        if len(names.pool) > 1:
            others = [name for name in names.pool.tolist() if name != self.name]
            message = (
                f"The record says that it belongs to {', '.join(others[:3])}, which the catalog "
                f"does not place in this file. It was read as part of {self.name}."
            )
            is_other = np.array([name != self.name for name in names.pool.tolist()] + [False])
            records = ids[primary.records[is_other[names.codes]]]
            self.findings.add("warning", "several-modules", self.path, message, records)

    def _without_repeats(self, ids: Array, candidates: Array) -> Array:
        """Say which records to keep: of those that can be referred to, the first with each id."""
        if is_ascending(ids[candidates]):
            return candidates
        _, firsts = np.unique(ids[candidates], return_index=True)
        repeats = np.delete(np.flatnonzero(candidates), firsts)
        if self.spec.family not in (Family.OBJECT, Family.ATTRIBUTE):
            message = "The record id is used again."
            self.findings.add("error", "duplicate-id", self.path, message, ids[repeats])
            return candidates
        message = "The record id is used again; the later record was left out."
        self.findings.add(
            "error", "duplicate-id", self.path, message, ids[repeats], left_out=len(repeats)
        )
        kept = candidates.copy()
        kept[repeats] = False
        return kept


def _record_ids(primary: iso8211.Rows, count: int) -> tuple[Array, Array]:
    """Give the id in each record's first row, and whether it is usable."""
    ids = np.zeros(count, np.int64)
    has_id = np.zeros(count, bool)
    if "RCID" in primary:
        values, valid = _integers(primary["RCID"])
        backward = primary.records[::-1]
        ids[backward] = values[::-1]
        has_id[backward] = (valid & (values >= 0))[::-1]
    has_id[primary.misfits] = False
    return ids, has_id


def _integers(subfield: iso8211.Subfield) -> tuple[Array, Array]:
    if subfield.format.is_binary and (subfield.format.width or 0) <= 8:
        return subfield.binary("i"), np.ones(len(subfield), bool)
    return subfield.integers()


def _read(files: Sequence[File]) -> iso8211.DataFile:
    """Read a module's files. A continuation may have a DDR of its own, or just go on."""
    parts: list[bytes] = []
    for file in files:
        data = file.read()
        if parts and not is_sdts(data[:1024]):
            parts[-1] += data
        else:
            parts.append(data)
    try:
        whole = iso8211.read(parts[0])
        for part in parts[1:]:
            whole = whole.continued_by(iso8211.read(part))
    except DataError as error:
        raise type(error)(f"{files[0].path}: {error}.") from None
    return whole
