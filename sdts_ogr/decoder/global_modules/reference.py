"""The External Spatial Reference module (Part 1 5.2.4.2), as a coordinate system."""

from __future__ import annotations

from ...crs import Resolution, resolve
from ...model import Log
from ..reader import Reader


def external_reference(reader: Reader, log: Log) -> Resolution:
    """Resolve the transfer's coordinate system."""

    def build(log: Log) -> Resolution:
        modules = [module for module in reader.modules("XREF") if len(module)]
        if not modules:
            problem = "The XREF module is missing or unreadable."
            resolution, path = Resolution(None, problem=problem), reader.location.label
        else:
            labels, path = ("RSNM", "HDAT", "ZONE", "PROJ"), modules[0].path
            resolution = resolve(*(modules[0].records[0].get(label, "") for label in labels))
            log.extend(modules[0].findings)
        if resolution.crs is None:
            message = f"{resolution.problem} The layers have no CRS; assign one if you know it."
            log.add("warning", "no-crs", path, message)
        elif resolution.problem:
            log.add("warning", "local-datum", path, resolution.problem)
        return resolution

    return reader.once("XREF", build, log)
