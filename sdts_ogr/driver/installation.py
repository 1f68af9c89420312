"""Where the rest of sdts-ogr is, as seen from a host that may run another Python."""

from __future__ import annotations

from collections.abc import Sequence

from ..frozen import frozen


@frozen
class Installation:
    """What the stub has found out."""

    libraries: Sequence[str] = ()
    """Folders from which numpy and pyproj may be borrowed."""
    interpreters: Sequence[str] = ()
    """Pythons that may have the whole package, and so can run the encoder."""
