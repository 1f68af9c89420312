"""Match the layer names that a person gave against those that a source has."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import UsageError


def chosen_layers(present: Sequence[str], wanted: Sequence[str], source: str) -> list[str]:
    """Give the wanted names as the source spells them; all of them if none is named."""
    spellings = {**{name.upper(): name for name in present}, **{name: name for name in present}}
    found = [spellings.get(name) or spellings.get(name.upper()) for name in wanted]
    if None in found:
        unknown = wanted[found.index(None)]
        raise UsageError(f"{source}: it has no layer {unknown}, only {', '.join(present)}.")
    return list(dict.fromkeys(filter(None, found))) or list(present)
