"""TEXT, MTEXT and attributes as labels, with the values that they need to come back."""

from __future__ import annotations

from typing import Any

from ezdxf.math import Vec3

from ...standard import drawings
from ..shared import extras, schema, texts
from .labels import Label, single_label
from .loading import without_escapes
from .paragraphs import content_of, paragraph_labels

_HIDE_ATTRIBUTES, _SHOW_ATTRIBUTES = 0, 2
"""Values of $ATTMODE."""


def is_invisible(entity: Any, document: Any, shows_tag: bool) -> bool:
    """Whether a text would not be drawn even if its layer were."""
    if entity.dxf.invisible:
        return True
    if entity.dxftype() not in drawings.ATTRIBUTE_TYPES or shows_tag:
        return False
    mode = document.header.get("$ATTMODE", 1)
    return mode == _HIDE_ATTRIBUTES or (mode != _SHOW_ATTRIBUTES and entity.is_invisible)


def value_of(attribute: Any, document: Any) -> str:
    """Give the text of an attribute, on one line."""
    if attribute.has_embedded_mtext_entity:
        lines = paragraph_labels(attribute.virtual_mtext_entity(), color="", document=document)
        return " ".join(line.text for line in lines)
    return texts.plain_text(without_escapes(attribute.dxf.text))


def laid_out(
    entity: Any, color: str, document: Any, shows_tag: bool
) -> tuple[list[Label], schema.Row]:
    """Give a text's lines, and the exact values that they do not show."""
    if entity.dxftype() == "MTEXT":
        labels = paragraph_labels(entity, color, document)
        exact = _paragraph_values(entity)
        if len(labels) == 1 and Vec3(labels[0].anchor) == entity.dxf.insert:
            del exact["INSERT_POINT"]
        return labels, exact
    if getattr(entity, "has_embedded_mtext_entity", False):
        mtext = entity.virtual_mtext_entity()
        values = {**schema.row_of(mtext, schema.kept_names("MTEXT")), **_paragraph_values(mtext)}
        return paragraph_labels(mtext, color, document), {"PARAGRAPHS": schema.to_json(values)}
    own = entity.dxf
    text = own.tag if shows_tag else texts.plain_text(without_escapes(own.text))
    exact = {}
    if texts.escaped(text) != own.text:
        exact["CONTENT"] = own.text
    anchor, other = (own.get(name, own.insert) for name in texts.anchor_names(own))
    if other != anchor:
        exact["OTHER_POINT"] = schema.packed(Vec3(other).xyz)
    return [single_label(entity, text, color, document)], exact


def _paragraph_values(mtext: Any) -> schema.Row:
    return {
        "CONTENT": content_of(mtext),
        "INSERT_POINT": schema.packed(mtext.dxf.insert.xyz),
        **extras.columns_of(mtext),
    }
