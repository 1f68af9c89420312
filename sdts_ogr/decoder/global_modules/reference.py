"""The External Spatial Reference module (Part 1 5.2.4.2), as a coordinate system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...crs import Resolution, resolve
from ...model import Log
from ..module import Module
from ..reader import Reader

_SYSTEM_LABELS = ("RSNM", "HDAT", "ZONE", "PROJ", "VDAT", "SDAT")


def external_reference(reader: Reader, log: Log) -> Resolution:
    """Resolve the transfer's coordinate system."""
    return reader.once("XREF", lambda own_log: _resolved(reader, own_log), log)


def _resolved(reader: Reader, log: Log) -> Resolution:
    modules = [module for module in reader.modules("XREF") if len(module)]
    if modules:
        path = modules[0].path
        resolution = _resolution_of(modules[0].records[0])
        log.extend(modules[0].findings)
        _report_other_systems(modules, log)
    else:
        path = reader.location.label
        resolution = Resolution(None, problem="The XREF module is missing or unreadable.")
    if resolution.crs is None:
        message = f"{resolution.problem} The layers have no CRS; assign one if you know it."
        log.add("warning", "no-crs", path, message)
    elif resolution.problem:
        log.add("warning", "local-datum", path, resolution.problem)
    return resolution


def _resolution_of(record: Mapping[str, str]) -> Resolution:
    return resolve(
        system=record.get("RSNM", ""),
        datum=record.get("HDAT", ""),
        zone=record.get("ZONE", ""),
        projection=record.get("PROJ", ""),
        documentation=record.get("RDOC", ""),
    )


def _report_other_systems(modules: Sequence[Module], log: Log) -> None:
    """Name each record that differs from the first, since a transfer has only one system."""
    first = _summary(modules[0].records[0])
    for module in modules:
        for identifier, record in zip(module.ids.tolist(), module.records):
            if _summary(record).upper() != first.upper():
                message = (
                    f"A second XREF record gives another system ({_summary(record)}). All layers "
                    f"were read in the first ({first}), so some may be misplaced."
                )
                log.add("warning", "second-xref", module.path, message, records=[identifier])


def _summary(record: Mapping[str, str]) -> str:
    return " ".join(record[label] for label in _SYSTEM_LABELS if record.get(label))
