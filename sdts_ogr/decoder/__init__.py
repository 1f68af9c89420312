"""From a transfer to layers. Imports only the standard library, numpy and pyproj."""

from .reader import Options
from .transfer import Transfer, open_transfer

__all__ = ["Options", "Transfer", "open_transfer"]
