"""Name the copy's modules and layers: as in the source, unless that is taken or not permitted."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..records import module_name
from .placement import GRAPHIC_TAGS
from .source import Piece, Source


class Namer:
    """Names the pieces of one source after another.

    The modules of one of our layers are known by their last two characters. So each source gets
    endings of its own, and its modules that end alike still do.
    """

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._endings: set[str] = set()
        self._themes: set[str] = set()
        self._last_graphic_ids: dict[str, int] = {}

    def name(self, source: Source, layers: Sequence[Sequence[Piece]]) -> None:
        """Name a source's pieces. `layers` are its objects, as the profile groups them."""
        own = [piece for piece in source.pieces if piece.tag not in GRAPHIC_TAGS]
        endings = self._endings_for(own)
        for piece in sorted(own, key=lambda each: not _is_permitted(each)):
            if piece.module is not None:
                start = piece.origin[:2] if _is_permitted(piece) else piece.start.ljust(2, "P")
                self._give(piece, start, endings.get(piece.origin[2:]))
        for pieces in layers:
            for piece in pieces:
                if piece.module is None:
                    self._give(piece, piece.start, ending=pieces[0].name[2:])
        for piece in source.pieces:
            if piece.tag in GRAPHIC_TAGS:
                self._append_graphics(piece)
        self._keep_themes_apart(own)
        _report_renaming(source, own)

    def _endings_for(self, pieces: Sequence[Piece]) -> dict[str, str]:
        wanted = dict.fromkeys(piece.origin[2:] for piece in pieces if _is_plain(piece.origin))
        free = {ending: ending for ending in wanted if ending not in self._endings}
        self._endings.update(free)
        return {ending: free.get(ending) or self._new_ending() for ending in wanted}

    def _new_ending(self) -> str:
        number = 1
        while (ending := module_name("", number)) in self._endings:
            number += 1
        self._endings.add(ending)
        return ending

    def _give(self, piece: Piece, start: str, ending: str | None) -> None:
        if ending is None or start + ending in self._names:
            ending = self._new_ending()
        piece.name = start + ending
        self._names.add(piece.name)

    def _append_graphics(self, piece: Piece) -> None:
        """Put all graphic records of one type into one module. The first keep their ids."""
        piece.name = piece.start
        if len(piece.ids):
            if piece.tag in self._last_graphic_ids:
                piece.ids = piece.ids - piece.ids[0] + self._last_graphic_ids[piece.tag] + 1
            self._last_graphic_ids[piece.tag] = int(piece.ids[-1])

    def _keep_themes_apart(self, pieces: Sequence[Piece]) -> None:
        themes = {}
        for theme in dict.fromkeys(piece.theme for piece in pieces):
            themes[theme] = theme
            number = 1
            while themes[theme] in self._themes:
                number += 1
                themes[theme] = f"{theme or 'Transfer'} {number}"
            self._themes.add(themes[theme])
        for piece in pieces:
            piece.theme = themes[piece.theme]


def _is_plain(name: str) -> bool:
    return bool(re.fullmatch("[A-Z0-9]{4}", name))


def _is_permitted(piece: Piece) -> bool:
    """Whether a piece may keep its module's name (Part 6 4.1, CADD 3.1)."""
    return _is_plain(piece.origin) and piece.origin.startswith(piece.start)


def _report_renaming(source: Source, pieces: Sequence[Piece]) -> None:
    changed = [piece for piece in pieces if piece.origin not in ("", piece.name)]
    if changed:
        listed = ", ".join(f"{piece.origin} -> {piece.name}" for piece in changed)
        message = f"Modules were renamed, since their names are taken or not permitted: {listed}."
        source.log.add("note", "module-renamed", source.transfer.path, message)
