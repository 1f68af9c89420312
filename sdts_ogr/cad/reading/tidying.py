"""Bring a loaded drawing into the state in which a CAD program would draw it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ezdxf import reorder

from ... import limits
from ...errors import DataError, LimitError
from ..shared.schema import MALFORMED

_SCALES = ("xscale", "yscale", "zscale")


def tidy(document: Any) -> None:
    """Mend the slips of other programs that CAD programs pass over."""
    for block in document.blocks:
        for insert in block.query("INSERT"):
            for name in _SCALES:
                if insert.dxf.get(name) == 0:  # LibreCAD writes this for Z.
                    insert.dxf.set(name, 1.0)


def in_draw_order(layout: Any) -> list[Any]:
    """List the entities of the model space or a block, the one at the back first."""
    try:
        order = dict(layout.get_redraw_order())
        return list(reorder.ascending(layout, order) if order else layout)
    except MALFORMED:
        return list(layout)


def check_expansion(entities: Sequence[Any], document: Any, path: str) -> None:
    """Refuse blocks that hold themselves, or that would expand beyond the limits."""
    sizes: dict[str, int] = {}

    def size_of(held: Iterable[Any], holders: Sequence[str]) -> int:
        total = 0
        for entity in held:
            total += 1
            block = block_of(entity, document) if entity.dxftype() == "INSERT" else None
            if block is None:
                continue
            if block.name in holders:
                raise DataError(f"{path}: the block {block.name} holds itself.")
            if len(holders) >= limits.BLOCK_DEPTH - 1:
                raise LimitError(
                    f"{path}: its blocks nest {limits.BLOCK_DEPTH} deep, which is the limit."
                )
            if block.name not in sizes:
                sizes[block.name] = size_of(block, [*holders, block.name])
            total += (1 + sizes[block.name]) * entity.mcount
        return total

    if size_of(entities, []) > len(entities) + limits.BLOCK_ENTITIES:
        raise too_many_entities(path)


def too_many_entities(path: str) -> LimitError:
    """Build the error for blocks that expand beyond the limit."""
    return LimitError(
        f"{path}: its blocks expand to over {limits.BLOCK_ENTITIES:,} entities, the limit."
    )


def block_of(insert: Any, document: Any) -> Any:
    """Give the block that an insert places, or None."""
    return document.blocks.get(insert.dxf.name or "?")
