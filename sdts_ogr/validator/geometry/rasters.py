"""Rasters (Part 1 5.7): each is defined, placed, and has all its cells."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...decoder import Grid, read_grids, read_raster
from ...errors import DataError, LimitError
from ...model import Log, Raster
from ..attributes.values import DOMAIN_CLAUSE, numbers_in_domain
from ..audit import Audit
from ..rule import Aspect, Breach, Breaches, adopted, rule

_RASTERS = "Part 1 5.7"


@dataclass
class _Reading:
    """What came of reading the rasters."""

    grids: list[Grid] = field(default_factory=list)
    rasters: list[tuple[Grid, Raster]] = field(default_factory=list)
    findings: Log = field(default_factory=Log)
    failure: str = ""


def _read(audit: Audit) -> _Reading:
    reading = _Reading()
    if not audit.is_whole("RSDF", "LDEF", "IREF"):
        return reading
    try:
        reading.grids = read_grids(audit.reader, reading.findings)
        for grid in reading.grids:
            if grid.name not in audit.damaged:
                reading.rasters.append((grid, read_raster(audit.reader, grid, reading.findings)))
    except LimitError:
        raise
    except DataError as error:
        reading.failure = str(error).partition(": ")[2]
    return reading


def grids(audit: Audit) -> list[Grid]:
    """Describe the raster layers that can be placed."""
    return audit.once(_read).grids


@rule("bad-raster", _RASTERS, spoils=Aspect.GEOMETRY | Aspect.ATTRIBUTES)
def _rasters_can_be_read(audit: Audit) -> Breaches:
    failure = audit.once(_read).failure
    place = next(iter(audit.readable("RSDF")), None)
    message = f"The raster cannot be read: {failure}"
    if "supported" in failure:  # The shortcoming is ours.
        unchecked = Aspect.GEOMETRY | Aspect.ATTRIBUTES
        yield Breach(place, message, severity="warning", spoils=Aspect.NONE, doubts=unchecked)
    elif failure:
        yield Breach(place, message)


@rule("cells-missing", _RASTERS, spoils=Aspect.ATTRIBUTES)
def _rasters_have_all_their_cells(audit: Audit) -> Breaches:
    for module in audit.sound("CELL"):
        yield from adopted(audit.once(_read).findings, "cells-missing", module)


@rule("value-domain", DOMAIN_CLAUSE, severity="warning", doubts=Aspect.ATTRIBUTES)
def _cells_are_in_their_domain(audit: Audit) -> Breaches:
    if not audit.is_whole("DDOM"):
        return
    for grid, raster in audit.once(_read).rasters:
        values = np.unique(raster.values.compressed())
        domain = audit.dictionary.domain(grid.name, grid.label)
        fits = numbers_in_domain(values.astype(np.float64), domain)
        if values.dtype.kind == "f":
            # A bound that is written in decimals is not exactly any binary value.
            for factor in (1 - 1e-5, 1 + 1e-5):
                fits |= numbers_in_domain(values.astype(np.float64) * factor, domain)
        if not fits.all():
            message = f"A cell of {grid.label} is {values[~fits][0]}, which is outside its domain."
            yield Breach(audit.modules[grid.name], message)


@rule("old-dem", "USGS notice", severity="note", doubts=Aspect.POSITION)
def _the_dem_is_not_one_of_the_misplaced(audit: Audit) -> Breaches:
    for finding in audit.once(_read).findings:
        if finding.code == "old-dem":
            yield Breach(None, finding.message)
