"""What a person can choose about reading a transfer."""

from __future__ import annotations

import codecs

from ..errors import UsageError
from ..frozen import frozen

MODULES_VIEW, FEATURES_VIEW = "modules", "features"
VIEWS = (MODULES_VIEW, FEATURES_VIEW)


@frozen
class Options:
    """The open options."""

    raw: bool = False
    all_tables: bool = False
    dictionary: str | None = None
    encoding: str | None = None
    transfer: str | None = None
    strict: bool = False
    view: str = MODULES_VIEW

    def __post_init__(self) -> None:
        if self.view not in VIEWS:
            raise UsageError(f"The view is {' or '.join(VIEWS)}, not '{self.view}'.")
        try:
            if self.encoding and "0".encode(codecs.lookup(self.encoding).name)[-1:] != b"0":
                raise LookupError
            b"0".decode(self.encoding or "ascii", "replace")
        except (LookupError, ValueError):
            raise UsageError(
                f"'{self.encoding}' is not an encoding that extends ASCII. Try cp1252 or cp437."
            ) from None
