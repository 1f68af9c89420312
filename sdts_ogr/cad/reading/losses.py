"""Keep count of what a transfer cannot hold as the drawing has it, and say why."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...model import Log, plural
from .outlines import TOLERANCE_METRES

MALFORMED_VALUES = "their values define no such entity"
NO_BLOCK = "the block that they place is not defined"
EXTERNAL_BLOCK = "they place another drawing file (bind it in the CAD program)"
TOO_DEEP = "they are nested too deep"
_NO_GEOMETRY = "the file gives no lines or text for them"
_RASTER = "they show another file or a raster, which the CADD Profile does not allow"
_SOLID_MODEL = "their geometry is ACIS data, which only a CAD program can read"
_REASONS = {
    **dict.fromkeys(
        "IMAGE OLEFRAME OLE2FRAME PDFUNDERLAY PDFREFERENCE DWFUNDERLAY DGNUNDERLAY".split(), _RASTER
    ),
    **dict.fromkeys(
        """3DSOLID BODY REGION SURFACE PLANESURFACE NURBSURFACE EXTRUDEDSURFACE LOFTEDSURFACE
        REVOLVEDSURFACE SWEPTSURFACE""".split(),
        _SOLID_MODEL,
    ),
    "SHAPE": "their outlines are in a shape file, not in the drawing",
    "TOLERANCE": "their frames and symbols are drawn by a CAD program's own font",
}
_NEVER_DRAWN = ("LIGHT", "VIEWPORT", "SUN", "CAMERA")
_NAMED_EXAMPLES = 5

_APPROXIMATED = (
    f"Approximated within {TOLERANCE_METRES * 1000:g} mm, with their exact values as attributes"
)
_TAKEN_APART = (
    "Kept as composites of their lines, faces and text, which come back to DXF as separate "
    "entities with colours of their own"
)
_REDRAWN = (
    "Drawn from their points and their style, since the file has no lines for them. A CAD "
    "program may place their text otherwise"
)
_EMPTY = "Left out, since they draw nothing"
_INVALID = (
    "Kept as outlines, not polygons, since seen from above they cross themselves or enclose nothing"
)
_INVERTED = (
    "Clipped to the outside of a boundary, which comes back to DXF as an ordinary boundary that "
    "runs around it"
)
_CROWDED = (
    "Only the features view has these block attributes and extended data as fields, since there "
    "are too many kinds"
)


def name_of(entity: Any) -> str:
    """Name an entity so that its owner can find it."""
    handle = f" {entity.dxf.handle}" if entity.dxf.handle else ""
    return f"{entity.dxftype()}{handle} on layer {entity.dxf.layer}"


class Losses:
    """What was approximated, taken apart or left out, by type of entity."""

    def __init__(self) -> None:
        self.approximated: Counter[str] = Counter()
        self.taken_apart: Counter[str] = Counter()
        self.redrawn: Counter[str] = Counter()
        self.empty: Counter[str] = Counter()
        self.invalid_areas: dict[str, None] = {}
        """The names of the entities, each once."""
        self.inverted_clips: dict[str, None] = {}
        self.crowded_fields: set[str] = set()
        self._left_out: dict[str, Counter[str]] = {}

    def leave_out(self, kind: str, reason: str | None = None) -> None:
        """Count an entity that is not in the transfer. With no reason, its type is the reason."""
        if kind in _NEVER_DRAWN:
            self.empty[kind] += 1
        else:
            reason = reason or _REASONS.get(kind, _NO_GEOMETRY)
            self._left_out.setdefault(reason, Counter())[kind] += 1

    def report(self, path: str, log: Log) -> None:
        """Give one finding for each kind of loss."""
        for reason, counts in self._left_out.items():
            message = f"Left out, since {reason}: {_listed(counts)}."
            log.add("error", "entities-left-out", path, message, left_out=sum(counts.values()))
        for code, cause, subjects in (
            ("entities-approximated", _APPROXIMATED, _listed(self.approximated)),
            ("entities-approximated", _TAKEN_APART, _listed(self.taken_apart)),
            ("entities-approximated", _REDRAWN, _listed(self.redrawn)),
            ("entities-empty", _EMPTY, _listed(self.empty)),
            ("invalid-polygon", _INVALID, _examples(list(self.invalid_areas))),
            ("inverted-clipping", _INVERTED, _examples(list(self.inverted_clips))),
            ("too-many-fields", _CROWDED, _examples(sorted(self.crowded_fields))),
        ):
            if subjects:
                log.add("warning", code, path, f"{cause}: {subjects}.")


def report_rest(document: Any, used_blocks: set[str], path: str, log: Log) -> None:
    """Name what the drawing has outside its model space."""
    on_paper = Counter(
        entity.dxftype()
        for layout in document.layouts
        if not layout.is_modelspace
        for entity in layout
        if entity.dxftype() != "VIEWPORT"
    )
    if on_paper:
        message = f"Left out, since paper space is not on the map: {_listed(on_paper)}."
        log.add("warning", "paper-space", path, message)
    if groups := len(document.groups):
        message = (
            f"Entities are kept, but not which of them form a group ({plural(groups, 'group')})."
        )
        log.add("warning", "groups", path, message)
    # Names that start with * or _ are those of layouts, dimensions and arrowheads.
    unused = [
        block.name
        for block in document.blocks
        if block.name.upper() not in used_blocks and not block.name.startswith(("*", "_"))
    ]
    if unused:
        message = f"Blocks that nothing inserts were left out: {_examples(unused)}."
        log.add("note", "unused-blocks", path, message)


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in sorted(counts.items()))


def _examples(names: list[str]) -> str:
    shown = ", ".join(names[:_NAMED_EXAMPLES])
    rest = len(names) - _NAMED_EXAMPLES
    return f"{shown} and {rest:,} more" if rest > 0 else shown
