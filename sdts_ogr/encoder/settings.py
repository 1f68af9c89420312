"""What a person can choose about a transfer."""

from __future__ import annotations

import datetime
import math
import os
import re
from collections.abc import Mapping
from dataclasses import field

import pyproj

from ..errors import UsageError
from ..frozen import frozen
from ..standard import Profile, assumptions
from .metadata import Metadata

Z_UNITS = {"m": 1.0, "ft": assumptions.METRES_PER_FOOT, "us-ft": assumptions.METRES_PER_SURVEY_FOOT}


@frozen
class MasterDictionary:
    """An external dictionary that a transfer refers to (Part 6 A.2.6)."""

    prefix: str
    version: str
    agency: str
    attributes: Mapping[str, tuple[str, str]]
    """The authority and format of each label."""
    values: Mapping[str, frozenset[str]]
    """The values of each label whose domain is enumerated."""
    entities: frozenset[str]


def default_prefix(is_dictionary: bool) -> str:
    """Give prefixes that let a transfer and its dictionary share a folder."""
    return "DICT" if is_dictionary else "SDTS"


def _now() -> datetime.datetime:
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    if not epoch:
        return datetime.datetime.now(datetime.timezone.utc)
    if not re.fullmatch(r"[0-9]{1,10}", epoch) or int(epoch) >= 2**32:
        raise UsageError(f"SOURCE_DATE_EPOCH is '{epoch}', which is no count of seconds.")
    return datetime.datetime.fromtimestamp(int(epoch), datetime.timezone.utc)


@frozen
class CoordinateOptions:
    """Where the source lies, and how its coordinates are to be stored."""

    source_crs: pyproj.CRS | None = None
    target_crs: pyproj.CRS | None = None
    resolution: float | None = None
    """In metres. It asks for BI32 coordinates."""
    vertical_datum: str = ""
    z_unit: str | None = None

    def __post_init__(self) -> None:
        if self.resolution is not None and not 0 < self.resolution < math.inf:
            raise UsageError("--resolution takes a positive number of metres.")
        if self.z_unit not in (None, *Z_UNITS):
            raise UsageError(f"--z-unit takes one of {', '.join(Z_UNITS)}, not '{self.z_unit}'.")


@frozen
class FieldRoles:
    """The source fields that have a part to play."""

    label: str | None = None
    """What label points show."""
    entity: str | None = None
    """What says which entity each feature is."""


@frozen
class Settings:
    """The choices for one transfer."""

    profile: Profile
    source: str
    """How messages name the input."""
    title: str
    prefix: str
    metadata: Metadata = field(default_factory=Metadata)
    coordinates: CoordinateOptions = field(default_factory=CoordinateOptions)
    fields: FieldRoles = field(default_factory=FieldRoles)
    master: MasterDictionary | None = None
    time: datetime.datetime = field(default_factory=_now)

    def __post_init__(self) -> None:
        if not re.fullmatch("[A-Z0-9]{4}", self.prefix):
            raise UsageError(f"--prefix takes four letters or digits, not '{self.prefix}'.")

    @property
    def date(self) -> str:
        """The day of encoding, as the standard writes dates."""
        return self.time.strftime("%Y%m%d")
