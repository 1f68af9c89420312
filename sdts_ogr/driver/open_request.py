"""What GDAL asks for when it opens a source: its flags, and our open options."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntFlag
from typing import TYPE_CHECKING

from ..errors import UsageError
from .gdal import NO_WORDS

if TYPE_CHECKING:
    from ..decoder import Options

_YES = ("YES", "TRUE", "ON", "1")


class Flags(IntFlag):
    """The flags of `GDALOpenEx`."""

    UPDATE = 0x01
    RASTER = 0x02
    VECTOR = 0x04
    VERBOSE = 0x40
    """The caller gets an error if the open fails. Without this, it is only trying."""

    @property
    def is_raster_only(self) -> bool:
        """Whether vectors are of no use to the caller."""
        return Flags.RASTER in self and Flags.VECTOR not in self

    @property
    def is_vector_only(self) -> bool:
        """Whether a raster is of no use to the caller."""
        return Flags.VECTOR in self and Flags.RASTER not in self

    @property
    def may_begin_a_write(self) -> bool:
        """Whether these are the flags with which CreateCopy looks at its output."""
        return self.is_raster_only and not self & (Flags.UPDATE | Flags.VERBOSE)


def is_yes(value: str, option: str) -> bool:
    """Read the value of an option that takes a yes or a no."""
    if value.upper() not in (*_YES, *NO_WORDS):
        raise UsageError(f"The {option} takes YES or NO, not '{value}'.")
    return value.upper() in _YES


def parse_open_options(given: Mapping[str, str]) -> Options:
    """Read the open options. Hosts add some of their own, which are passed over."""
    from ..decoder import Options

    options = {key.upper(): value for key, value in given.items()}
    tables = options.get("TABLES", "DATA")
    if tables.upper() not in ("ALL", "DATA"):
        raise UsageError(f"The open option TABLES takes ALL or DATA, not '{tables}'.")
    return Options(
        raw=is_yes(options.get("RAW", "NO"), "open option RAW"),
        all_tables=tables.upper() == "ALL",
        dictionary=options.get("DICTIONARY"),
        encoding=options.get("ENCODING"),
        transfer=options.get("TRANSFER"),
        strict=is_yes(options.get("STRICT", "NO"), "open option STRICT"),
        view=options.get("VIEW", "modules").lower(),
    )
