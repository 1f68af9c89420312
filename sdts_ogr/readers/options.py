"""What a person can say about the encoder's input."""

from __future__ import annotations

import codecs
from collections.abc import Sequence
from dataclasses import field, fields

import pyproj

from ..errors import UsageError
from ..frozen import frozen

_COLUMN_LETTERS = {
    "P": "point",
    "N": "northing",
    "E": "easting",
    "Z": "z",
    "D": "description",
    "X": "x",
    "Y": "y",
}


@frozen
class TableOptions:
    """What a person can say where a table does not."""

    x_field: str | None = None
    y_field: str | None = None
    z_field: str | None = None
    columns: str | None = None
    """Names for a table with no header: `PNEZD`, or `name,lat,lon`."""
    separator: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if bool(self.x_field) != bool(self.y_field):
            raise UsageError("--x-field and --y-field go together.")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise UsageError("--separator takes one character.")
        if self.decimal not in (None, ".", ","):
            raise UsageError("--decimal takes a point or a comma.")

    @property
    def names(self) -> list[str]:
        """The headings that `columns` stands for."""
        columns = self.columns or ""
        if set(columns.upper()) <= set(_COLUMN_LETTERS):
            return [_COLUMN_LETTERS[letter] for letter in columns.upper()]
        return columns.split(",")

    @property
    def flags(self) -> list[str]:
        """The options that were given, as the command spells them."""
        given = [each.name for each in fields(self) if getattr(self, each.name) is not None]
        return ["--" + name.replace("_", "-") for name in given]


@frozen
class InputOptions:
    """How to read the encoder's input."""

    layers: Sequence[str] = ()
    encoding: str | None = None
    transfer: str | None = None
    source_crs: pyproj.CRS | None = None
    target_crs: pyproj.CRS | None = None
    """A drawing is put into its system as it is read. Other layers are left to the encoder."""
    drawing_unit: str | None = None
    z_unit: str | None = None
    points_only: bool = False
    """Whether the profile holds nothing but points."""
    table: TableOptions = field(default_factory=TableOptions)

    def __post_init__(self) -> None:
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, ValueError):
            raise UsageError(
                f"--encoding: '{self.encoding}' is not an encoding. Try cp1252."
            ) from None
