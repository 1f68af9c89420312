"""Findings as GDAL's warnings, raised at moments that every host can bear."""

from __future__ import annotations

import sys
from collections import deque
from typing import TYPE_CHECKING

from ..errors import SdtsError
from .gdal import Gdal

if TYPE_CHECKING:
    from ..model import Finding


class Reporter:
    """Holds findings until it is told to raise them.

    A layer is decoded when GDAL asks for its fields, and ogr2ogr 3.13 takes any message at that
    moment for a failure.
    """

    def __init__(self, gdal: Gdal | None) -> None:
        self._gdal = gdal
        self._held: deque[Finding] = deque()

    def hold(self, finding: Finding) -> None:
        """Keep a finding for later."""
        self._held.append(finding)

    def flush(self) -> None:
        """Raise what is held. Notes show only with CPL_DEBUG=ON."""
        while self._held:
            finding = self._held.popleft()
            if finding.severity != "note":
                self.warn(str(finding))
            elif self._gdal:
                self._gdal.debug(str(finding))

    def warn(self, message: str) -> None:
        """Raise a warning now."""
        if self._gdal:
            self._gdal.warn(message)
        else:
            print(f"Warning: {message}", file=sys.stderr)

    def fail(self, message: str) -> None:
        """Raise an error now. With no bridge to GDAL, an exception is the only way."""
        self.flush()
        if self._gdal is None:
            raise SdtsError(message)
        self._gdal.fail(message)
