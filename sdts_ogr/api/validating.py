"""`sdts_ogr.validate`."""

from __future__ import annotations

import os

from ..decoder import Options, open_transfer
from ..driver import ANY_GDAL
from ..model import Finding
from ..standard import PROFILES
from .arguments import PathLike, chosen_profile, optional_path


def validate(
    source: PathLike,
    profile: str | None = None,
    *,
    dictionary: PathLike | None = None,
    transfer: str | None = None,
) -> list[Finding]:
    """Check a transfer against ISO 8211, Part 1, and the profile that it or `profile` names."""
    from ..validator import validate_transfer

    chosen = chosen_profile(profile, allowed=list(PROFILES)) if profile else None
    options = Options(dictionary=optional_path(dictionary), transfer=transfer)
    opened = open_transfer(os.fspath(source), options, virtual=ANY_GDAL)
    return validate_transfer(opened.reader, chosen)
