"""What our encoder noted in CATX of the layers that it was given."""

from __future__ import annotations

from collections import defaultdict

from ...model import Log, SourceRecord
from ...standard import CODES_BY_MODULE, conventions
from ..reader import Reader


def source_records(reader: Reader, log: Log) -> dict[str, SourceRecord]:
    """Give each record by the name of its layer's first attribute module."""

    def build(log: Log) -> dict[str, SourceRecord]:
        records = {}
        for module in reader.modules("CATX"):
            for identifier, entry in zip(module.ids.tolist(), module.records):
                before, mark, text = entry.get("COMT", "").partition(conventions.SOURCE_LAYER_MARK)
                if mark and not before:
                    try:
                        records[entry.get("NAM1", "").upper()] = SourceRecord.from_json(text)
                    except ValueError:
                        message = "The note of a source layer is damaged, so it was passed over."
                        log.add("warning", "source-record", module.path, message, [identifier])
        return records

    return reader.once("source records", build, log)


def object_modules(reader: Reader, table: str) -> list[str]:
    """List the object modules of one of our layers. All of its modules end in its number."""
    return [each.name for each in reader.of_type(*CODES_BY_MODULE) if each.name[2:] == table[2:]]


def split_modules(reader: Reader) -> set[str]:
    """Name the modules that hold some, but not all, of a source layer's features."""

    def build(_: Log) -> set[str]:
        holders: dict[int, list[str]] = defaultdict(list)
        for table, record in source_records(reader, Log()).items():
            for name in object_modules(reader, table):
                if reader.entries[name].declares("ATID"):
                    holders[record.position].append(name)
        return {name for names in holders.values() if len(names) > 1 for name in names}

    return reader.once("split modules", build, Log())
