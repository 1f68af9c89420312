"""A line of text as a label: its point, direction and representation on the map."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from ezdxf.lldxf import const
from ezdxf.math import Vec3

from ...arrays import Array
from ...frozen import frozen
from ...model import Lettering, Style
from ...standard import assumptions
from ..shared.arcs import array_of
from ..shared.planes import Affine, to_world
from ..shared.texts import STRETCHED_ALIGNMENTS, anchor_names
from .looks import table_entry

LEFT, CENTER, RIGHT = range(3)
_MIDDLE = 4
"""The horizontal alignment that centres a TEXT both ways."""
_COLUMNS = {1: CENTER, 2: RIGHT, _MIDDLE: CENTER}
_VERTICAL_ALIGNMENTS = {1: "BOTTOM", 2: "HALF", 3: "TOP"}


@frozen
class Label:
    """One line of text, in the coordinates of the layout or block that has it."""

    text: str
    anchor: Array
    along: Array
    """The unit vector in which the letters follow one another."""
    up: Array
    height: float
    """Of a capital letter."""
    color: str
    font: str | None
    column: int
    """Which of LEFT, CENTER and RIGHT lies on the anchor."""
    vertical: str
    expansion: float | None = None
    slant: float | None = None
    """In degrees from upright."""


def font_name(file: str) -> str | None:
    """Name a font after its file."""
    return re.sub(r"\.(shx|ttf|ttc|otf|lff)$", "", re.split(r"[\\/]", file)[-1], flags=re.I) or None


def font_of(entity: Any, document: Any) -> str | None:
    """Name the font of a text's style."""
    style = table_entry(document.styles, entity.dxf.style)
    if style is None:
        return None
    return style.get_extended_font_data()[0] or font_name(style.dxf.font)


def single_label(entity: Any, text: str, color: str, document: Any) -> Label:
    """Lay out a TEXT, ATTRIB or ATTDEF."""
    own = entity.dxf
    anchor, other = (Vec3(own.get(name, own.insert)) for name in anchor_names(own))
    along = Vec3.from_deg_angle(own.rotation)
    if own.halign in STRETCHED_ALIGNMENTS and not anchor.vec2.isclose(other.vec2):
        along = Vec3((other - anchor).vec2).normalize()
    up = along.orthogonal()
    if bool(own.text_generation_flag & const.MIRROR_X) != (own.width < 0):
        along = -along
    if own.text_generation_flag & const.MIRROR_Y:
        up = -up
    vectors = to_world(own.extrusion).directions(array_of([anchor, along, up]))
    return Label(
        text=text,
        anchor=vectors[0],
        along=vectors[1],
        up=vectors[2],
        height=own.height,
        color=color,
        font=font_of(entity, document),
        column=_COLUMNS.get(own.halign, LEFT),
        vertical="HALF" if own.halign == _MIDDLE else _VERTICAL_ALIGNMENTS.get(own.valign, "BASE"),
        expansion=abs(own.width) or 1.0,
        slant=own.oblique,
    )


def style_in_plan(label: Label, placing: Affine | None, metres_per_unit: float) -> Style:
    """Give the style that puts readable text where the label is, seen from above."""
    slanted = label.up + label.along * math.tan(math.radians(label.slant or 0))
    vectors = np.array([label.along, slanted])
    if placing is not None:
        vectors = placing.directions(vectors)
    along, stem = (complex(x, y) for x, y, _ in vectors.tolist())
    if abs((stem * along.conjugate()).imag) < 1e-9 * np.abs(vectors).max() ** 2:
        # It is seen on edge, so it is laid flat.
        along = (along / abs(along) if along else 1) * math.hypot(*vectors[0])
        stem = along * 1j
    column = label.column
    if (stem / along).imag < 0:
        # No map mirrors letters. Written from the other end, they cover the same box.
        along, column = -along, RIGHT - column
    stem *= abs(along) / along
    height = label.height * stem.imag * metres_per_unit * 1000 / assumptions.GROUND_BASE_SCALE
    expansion = _rounded((label.expansion or 1) * abs(along) / stem.imag)
    skew = _rounded(math.degrees(math.atan2(stem.imag, stem.real)))
    lettering = Lettering(
        color=label.color,
        height=_rounded(height),
        base_scale=assumptions.GROUND_BASE_SCALE,
        font=label.font,
        horizontal=assumptions.HORIZONTAL_ALIGNMENTS[column],
        vertical=label.vertical,
        expansion=None if label.expansion is None and expansion == 1 else expansion,
        skew=None if label.slant is None and skew == assumptions.UPRIGHT_SKEW else skew,
    )
    angle = round(math.degrees(math.atan2(along.imag, along.real)), 9)
    return Style(lettering=lettering, text=label.text, angle=angle)


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")
