"""A drawing's own georeferencing: the GEODATA object of its model space."""

from __future__ import annotations

import cmath
import re
from typing import Any

import pyproj
from ezdxf.entities.geodata import GeoData

from ...frozen import frozen
from ..shared import schema
from ..shared.similarity import Similarity

_UNKEPT = ("handle", "owner", "block_record_handle")
_EPSG_ALIAS = re.compile(
    r'<Alias\s+id="(\d{1,6})"\s+type="CoordinateSystem">(?:(?!</Alias>).)*EPSG', re.DOTALL
)


@frozen
class Georeference:
    """What a GEODATA object says."""

    crs: pyproj.CRS | None
    """None if its definition names none that PROJ knows."""
    metres_per_unit: float
    attributes: Any
    text: str
    """All of it, as an attribute for the way back."""

    @property
    def is_local(self) -> bool:
        """Whether the drawing has an origin and a north of its own, rather than those of a grid."""
        return bool(self.attributes.coordinate_type == GeoData.LOCAL_GRID)

    def similarity(self, crs: pyproj.CRS, metres_per_unit: float) -> Similarity:
        """Give the move onto a grid, in drawing units."""
        if not self.is_local:
            return Similarity()
        own = self.attributes
        north = complex(own.north_direction.x, own.north_direction.y) or 1j
        turn = cmath.rect(self._scale_factor(crs), cmath.pi / 2 - cmath.phase(north))
        reference = own.reference_point * crs.axis_info[0].unit_conversion_factor / metres_per_unit
        design = own.design_point
        return Similarity(
            turn=turn,
            shift=complex(reference.x, reference.y) - turn * complex(design.x, design.y),
            lift=reference.z - design.z,
        )

    def _scale_factor(self, crs: pyproj.CRS) -> float:
        """Give the length on the grid of a unit on the ground."""
        own = self.attributes
        factor = 1.0
        if own.scale_estimation_method == GeoData.USER_SCALE:
            factor = own.user_scale_factor or 1.0
        elif own.scale_estimation_method != GeoData.NONE:
            projection = pyproj.Proj(crs)
            place = projection(own.reference_point.x, own.reference_point.y, inverse=True)
            factor = projection.get_factors(*place).parallel_scale
        radius = own.coordinate_projection_radius
        if own.sea_level_correction and radius > 0:
            factor *= radius / (radius + own.sea_level_elevation)
        return float(factor)


def georeference_of(document: Any) -> Georeference | None:
    """Read the GEODATA of the model space, if there is one."""
    try:
        geodata = document.modelspace().get_geodata()
    except schema.MALFORMED:
        return None
    if not isinstance(geodata, GeoData):
        return None
    definition = geodata.coordinate_system_definition
    values = geodata.dxfattribs(drop=set(_UNKEPT))
    return Georeference(
        crs=_system(definition),
        metres_per_unit=geodata.dxf.horizontal_unit_scale,
        attributes=geodata.dxf,
        text=schema.to_json({"attributes": values, "definition": definition}),
    )


def _system(definition: str) -> pyproj.CRS | None:
    """Read Autodesk's XML by the EPSG code in it. Other programs write WKT, or a bare code."""
    alias = _EPSG_ALIAS.search(definition)
    try:
        if alias:
            return pyproj.CRS.from_epsg(alias[1])
        if re.match(r"\s*(EPSG:\d+\s*$|(PROJ|GEOG|COMPD_|COMPOUND)(CS|CRS)\[)", definition, re.I):
            return pyproj.CRS(definition.strip())
    except pyproj.exceptions.CRSError:
        pass
    return None
