"""Styles as records of the graphic representation modules (Part 1 5.8)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..arrays import numbered
from ..model import Style
from ..standard import Profile
from .geometry.modules import Links
from .records import ModuleFile, plain_module

_REPRESENTATIONS = {
    "PNTS": ("SYRP",),
    "LINE": ("LNRP",),
    "ARC": ("LNRP",),
    "POLY": ("LNRP", "AFIL"),
    "COMP": ("LNRP", "AFIL", "SYRP"),
}
_Record = tuple[tuple[str, object], ...]


class Graphics:
    """The different representations, colours and fonts of one transfer."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._records: dict[str, dict[_Record, int]] = defaultdict(dict)

    def links(self, code: str, tag: str, styles: Sequence[Style | None]) -> Links:
        """Give the RPID field for objects of one kind, which have these styles."""
        distinct, codes = numbered(styles)
        parts = []
        representations = ("TEXT",) if code == "NL" else _REPRESENTATIONS.get(tag, ())
        for wanted in representations:
            if wanted in self._profile.counts(with_graphics=True):
                ids = [self._represent(wanted, style) if style else 0 for style in distinct]
                parts.append(Links.to(self._name(wanted), np.array(ids, np.int64)[codes]))
        return Links.merged(parts, len(styles))

    def modules(self) -> list[ModuleFile]:
        """Write the modules that are used."""
        return [
            plain_module(tag, self._name(tag), [dict(record) for record in records])
            for tag, records in sorted(self._records.items())
        ]

    def _name(self, tag: str) -> str:
        return self._profile.module_names.get(tag, tag)

    def _id(self, tag: str, **values: object) -> int:
        records = self._records[tag]
        return records.setdefault(tuple(values.items()), len(records) + 1)

    def _color(self, color: str | None) -> int | None:
        if color is None:
            return None
        red, green, blue = (round(level / 255, 6) for level in bytes.fromhex(color[1:]))
        return self._id("CLRX", RED=red, GREN=green, BLUE=blue, BLCK=0.0)

    def _represent(self, tag: str, style: Style) -> int:
        if tag == "LNRP" and (pen := style.pen):
            return self._id(tag, CLDX=self._color(pen.color), LTYP=pen.line_type, LWTH=pen.width)
        if tag == "AFIL" and (brush := style.brush):
            return self._id(tag, CLDX=self._color(brush.color), FTYP=brush.fill, HIDX=brush.hatch)
        if tag == "SYRP" and (mark := style.symbol):
            color = self._color(mark.color)
            return self._id(tag, BSCL=mark.base_scale, CLDX=color, SMKR=mark.marker, MKSZ=mark.size)
        if tag == "TEXT" and (text := style.lettering):
            return self._id(
                tag,
                BSCL=text.base_scale,
                CLDX=self._color(text.color),
                CHHT=text.height,
                FTDX=self._id("FONT", FNTN=text.font) if text.font else None,
                UTXA=text.horizontal,
                VTXA=text.vertical,
                CHEX=text.expansion,
                SANG=text.skew,
            )
        return 0
