"""The surfaces that heights and depths are measured from (Part 1 4.1.3.5.5, table 18)."""

from __future__ import annotations

from typing import NamedTuple

from ...model import Log
from ..module import Record
from ..reader import Reader


class Datum(NamedTuple):
    """A vertical or a sounding datum. The name is empty where none is given."""

    name: str = ""
    is_sounding: bool = False
    """Whether values grow downward from it."""

    @property
    def metadata(self) -> dict[str, str]:
        """The metadata item that names it."""
        if not self.name:
            return {}
        return {"SOUNDING_DATUM" if self.is_sounding else "VERTICAL_DATUM": self.name}


def datum_of_z(reader: Reader) -> Datum:
    """Give the datum of the third component of addresses."""
    for record in reader.records("XREF")[:1]:
        if datums := _datums(record):
            return datums[0]
    return Datum()


def report_depths(reader: Reader, path: str, log: Log) -> None:
    """Warn where Z is a depth, or may be one."""
    for record in reader.records("XREF")[:1]:
        if "SDAT" in record and "VDAT" in record:
            message = (
                f"XREF names both the vertical datum {record['VDAT']} and the sounding datum "
                f"{record['SDAT']}. Z is given as stored, but it may be a depth."
            )
            log.add("warning", "depths", path, message)
        elif "SDAT" in record:
            message = (
                f"Z is stored as a depth below the sounding datum {record['SDAT']}. It is given "
                "as a height, so it is negative below that datum."
            )
            log.add("warning", "depths", path, message)


def datums_by_attribute(reader: Reader) -> list[tuple[str, Datum]]:
    """List the attributes and raster layers that XREF gives a datum for."""
    return [
        (row.get("ATLB", "").upper(), datum)
        for module in reader.modules("XREF")
        for tag in ("VATT", "SATT")
        for _, row in module.values(tag)
        for datum in _datums(row)
    ]


def datum_of_attribute(reader: Reader, label: str) -> Datum:
    """Give the datum of a raster layer: its own, or else any that the transfer has."""
    own = [datum for name, datum in datums_by_attribute(reader) if name == label]
    return next(iter(own + all_datums(reader)), Datum())


def all_datums(reader: Reader) -> list[Datum]:
    """List the datums of Z, then those of attributes."""
    of_z = [datum for record in reader.records("XREF") for datum in _datums(record)]
    return of_z + [datum for _, datum in datums_by_attribute(reader)]


def _datums(record: Record) -> list[Datum]:
    return [
        Datum(name=record[label], is_sounding=label == "SDAT")
        for label in ("VDAT", "SDAT")
        if label in record
    ]
