"""Names for layers that say what they hold. The features view and merges both use these."""

from __future__ import annotations

import re

from ...model import Kind, Log
from ...standard import OBJECTS
from ..layers import describe_module, themes_of
from ..reader import Reader

KINDS: dict[int, str] = {Kind.POINT: "points", Kind.LINE: "lines", Kind.POLYGON: "areas"}
_MODULE_KINDS = {"LE": "lines", "LS": "strings", "PC": "areas", "NE": "points"}
_LONGEST_THEME = 80


def theme_of(reader: Reader, module: str) -> str:
    """Give a module's theme, or else that of the transfer."""
    themes = reader.once("themes", lambda _: themes_of(reader), Log())
    of_others = (theme for name, theme in themes.items() if reader.entries[name].is_layer)
    # A DLG's title ends in its theme, and a theme may end in the numbers of its tiles.
    of_title = reader.identification.get("TITL", "").partition(" / ")[2]
    theme = themes.get(module) or next(of_others, of_title) or "unnamed"
    return re.sub(r"\([\d&, ]+\)", "", theme).strip()


def layer_name(theme: str, kind: str) -> str:
    """Make a name such as `roads_and_trails_lines`."""
    return "_".join(re.findall(r"[^\W_]+", f"{theme[:_LONGEST_THEME]} {kind}".lower()))


def module_merge_name(reader: Reader, module: str) -> str:
    """Name the merged layer that takes a layer of the modules view."""
    entry, object_type = reader.entries.get(module), OBJECTS.get(module[:2])
    kind = module
    if entry and object_type and object_type.module == entry.tag:
        kind = _MODULE_KINDS.get(module[:2]) or describe_module(reader, module).partition(":")[0]
    return layer_name(theme_of(reader, module), "plain points" if kind == "Points" else kind)
