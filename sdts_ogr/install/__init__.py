"""The programs that load the driver: make them find it, and check that they do."""

from .doctor import examine
from .installation import install, uninstall

__all__ = ["examine", "install", "uninstall"]
