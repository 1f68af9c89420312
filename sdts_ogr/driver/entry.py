"""What the stub of the first release calls. It stays in people's homes, and knows only vectors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .host import Host
from .installation import Installation
from .open_request import Flags


def identify(filename: str, anchor: object) -> bool:
    """Say whether a folder or archive holds a transfer."""
    return Host(anchor, Installation()).holds_transfer(filename)


def open_dataset(
    filename: str, options: Mapping[str, str], anchor: object, libraries: Sequence[str]
) -> object | None:
    """Open a source, or tell GDAL why not."""
    host = Host(anchor, Installation(libraries=libraries))
    return host.open(filename, Flags.VECTOR | Flags.VERBOSE, options)
