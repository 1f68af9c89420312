"""Tell glibc's allocator whether time or memory matters more to a command."""

from __future__ import annotations

import ctypes
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Reuse the memory of temporary arrays, instead of fetching fresh pages."""
    _tune(trim_threshold=128 << 20, mmap_threshold=32 << 20)


def return_freed_memory() -> None:
    """Give back each large array as it is freed. The encoder holds a whole source at once."""
    _tune(trim_threshold=4 << 20, mmap_threshold=256 << 10)


def _tune(trim_threshold: int, mmap_threshold: int) -> None:
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_TRIM_THRESHOLD, trim_threshold)
        mallopt(_MMAP_THRESHOLD, mmap_threshold)
