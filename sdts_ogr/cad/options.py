"""What a person can choose about reading a drawing."""

from __future__ import annotations

from collections.abc import Sequence

import pyproj

from ..frozen import frozen


@frozen
class DrawingOptions:
    """The options of `encode` that concern a drawing."""

    layers: Sequence[str] = ()
    """Among the drawing's own layers."""
    source_crs: pyproj.CRS | None = None
    target_crs: pyproj.CRS | None = None
    encoding: str | None = None
    unit: str | None = None
    z_unit: str | None = None
    """Where heights have a unit of their own. They are then left for the encoder to scale."""
