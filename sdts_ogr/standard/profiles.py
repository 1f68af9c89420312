"""What each profile permits and requires. The encoder and the validator both read this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field

from ..frozen import frozen
from . import assumptions
from .modules import QUALITY_TAGS
from .objects import OBJECTS

STANDARD = {
    "STID": "SPATIAL DATA TRANSFER STANDARD",
    "STVS": "1998 JUNE 9",
    "DOCU": "ANSI NCITS 320-1998",
}
MASTER_DICTIONARY_NAMES = {
    "IDEN": "MIDE",
    "CATD": "MDIR",
    "DQHL": "MQHL",
    "DQCG": "MQCG",
    "DDDF": "MDEF",
    "DDOM": "MDOM",
}
"""The modules of a master data dictionary transfer (Part 6 A.2.1, A.2.4)."""
DICTIONARY_VERSION = r"[1-9]\d*\.\d\d"
LEVEL_1_SYSTEMS = ("GEO", "SPCS", "UTM", "UPS")
NO_SYSTEM = "OTHER"

Counts = Mapping[str, "tuple[int, int | None]"]
_ONE = (1, 1)
_OPTIONAL = (0, 1)
_SOME = (1, None)
_ANY = (0, None)


@frozen
class Profile:
    """One profile. A rule applies to it if `clauses` gives the rule's clause."""

    key: str
    name: str
    title: str
    """How a clause of it is cited."""
    identification: Mapping[str, str]
    """PRID, and the PRVS and PDOC that we write."""
    object_codes: frozenset[str]
    required_codes: tuple[str, ...]
    """Each layer has a module for these, though it may be empty."""
    module_counts: Counts
    """Least and most, by primary tag. A type that is not listed is not permitted."""
    coordinate_formats: tuple[str, ...]
    """The first is the encoder's default."""
    reference_systems: tuple[str, ...]
    clauses: Mapping[str, str]
    module_names: Mapping[str, str] = field(default_factory=dict)
    """Where a module is not named for its tag."""
    graphics_annex: str = ""
    annex_counts: Counts = field(default_factory=dict)
    annex_codes: frozenset[str] = frozenset()
    wordings: Mapping[str, str] = field(default_factory=dict)
    """A pattern for each identification subfield whose wording the profile fixes."""
    has_rules_for_layers: bool = False
    """Whether the required objects are asked of each layer, or only of the transfer."""
    numbers_namesakes: bool = False
    """Whether modules of one type are told apart by a last digit, and not by any character."""
    has_null_universe: bool = False
    fixes_vertical_datum: bool = False
    """Whether the profile itself says what Z is measured from."""
    null_scheme: str = ""
    null_word: str = ""
    """What a missing fixed-length value is written as; question marks if empty."""
    metres_per_z_unit: float = 1.0
    states_assumptions: bool = False

    def counts(self, with_graphics: bool) -> Counts:
        """Give the permitted modules, with or without those of the graphics annex."""
        if with_graphics:
            return {**self.module_counts, **self.annex_counts}
        return self.module_counts


_COMMON_COUNTS: Counts = {
    **dict.fromkeys(("IDEN", "CATD", "XREF", "STAT"), _ONE),
    **dict.fromkeys(("IREF", "DDOM", "DDSH", "PNTS"), _SOME),
    **dict.fromkeys(("SCUR", "SPDM", "DDDF", "ATSC", "COMP"), _ANY),
}
_NULL_SCHEME_OPENING = (
    "When a subfield, either user-defined in Attribute Primary and Attribute Secondary module "
    "records, or in other SDTS module records, is implemented as fixed-length, the following null "
    "scheme is used: "
)
"""Both profiles prescribe this text and its sequel word for word."""

POINT = Profile(
    key="point",
    name="Point Profile",
    title="Part 6",
    identification={
        "PRID": "SDTS POINT PROFILE",
        "PRVS": assumptions.POINT_PROFILE_VERSION,
        "PDOC": "FGDC-STD-002.6",
    },
    object_codes=frozenset({"NE", "NL", "NP", "FF"}),
    required_codes=("NE",),
    module_counts={
        **_COMMON_COUNTS,
        **dict.fromkeys((*QUALITY_TAGS, "ATPR"), _SOME),
        "CATS": _ONE,
        "CATX": _OPTIONAL,
    },
    coordinate_formats=("BFP64", "BI32"),
    reference_systems=LEVEL_1_SYSTEMS,
    graphics_annex="/D",
    annex_counts=dict.fromkeys(("TEXT", "SYRP", "CLRX", "FONT"), _ANY),
    wordings={
        "PRID": "SDTS POINT PROFILE(/D)?",
        "PRVS": r"VERSION 1\.0 \S.*",
        "PDOC": r".*FGDC-STD-002\.6.*",
    },
    has_rules_for_layers=True,
    null_scheme=_NULL_SCHEME_OPENING
    + "(a) when information to be encoded in the subfield is known to be not applicable "
    "(undefined, not relevant), then the subfield is valued by a string of spaces; and (b) when "
    "the information to be encoded is relevant but unknown (or missing), then the subfield is "
    'valued by a string of question marks "?".',
    clauses={
        "profile-identification": "5.8.2",
        "module-count": "table 2",
        "module-name": "4.1",
        "file-name": "6.5",
        "object-not-permitted": "2.1",
        "required-object": "2.1",
        "mixed-objects": "5.5.3",
        "record-order": "4.2",
        "field-order": "4.2",
        "coordinate-format": "4.4.2",
        "axis-labels": "5.9",
        "reference-system": "5.10",
        "null-scheme": "4.5",
        "shared-attributes": "5.3",
        "label-text": "5.5.4",
        "topological-pointer": "5.5.1",
        "empty-composite": "5.4",
        "entity-label": "4.9",
        "date-format": "6.9",
        "undated-tests": "3.3",
        "index-reference": "D.5",
        "spatial-domain-catalog": "5.11",
        "external-dictionary": "A.2.6",
        "dictionary-statement": "A.2.6",
        "readme": "6.10",
    },
)

_CADD_IDENTIFICATION = {
    "PRID": "SDTS COMPUTER AIDED DESIGN AND DRAFTING PROFILE",
    "PRVS": "VERSION 1 AUGUST 4, 1997",
    "PDOC": "SDTS CADD Profile",
}
CADD = Profile(
    key="cadd",
    name="CADD Profile",
    title="CADD Profile",
    identification=_CADD_IDENTIFICATION,
    object_codes=frozenset(OBJECTS),
    required_codes=("NE", "LE", "PC"),
    module_counts={
        **_COMMON_COUNTS,
        **dict.fromkeys((*QUALITY_TAGS, "CATX"), _ONE),
        **dict.fromkeys(("LINE", "POLY"), _SOME),
        **dict.fromkeys(("ATPR", "ARC", "RING"), _ANY),
        **dict.fromkeys(("TEXT", "LNRP", "SYRP", "AFIL", "CLRX", "FONT"), _ANY),
    },
    coordinate_formats=("BI32",),
    reference_systems=(*LEVEL_1_SYSTEMS, NO_SYSTEM),
    module_names={"CLRX": "COLX", "SYRP": "SYMB"},
    wordings=_CADD_IDENTIFICATION,
    has_rules_for_layers=True,
    numbers_namesakes=True,
    has_null_universe=True,
    fixes_vertical_datum=True,
    null_scheme=_NULL_SCHEME_OPENING
    + "(a) when information to be encoded in the subfield is known to be undefined, then the "
    'subfield is valued by the string "Undefined"; (b) when the information is known in the '
    "source data set, but not used in the translation to SDTS, then the subfield is valued by the "
    'phrase "Not Applied"; (c) when the information to be encoded is relevant, but unknown or '
    'missing from the source data, the subfield is valued by the string "Unknown".',
    null_word="Unknown",
    states_assumptions=True,
    metres_per_z_unit=assumptions.METRES_PER_INCH,
    clauses={
        "profile-identification": "4.6.1",
        "module-count": "table 3",
        "module-name": "3.1",
        "file-name": "4.9",
        "required-object": "3.6",
        "mixed-objects": "4.4.4",
        "record-order": "3.2",
        "field-order": "3.2",
        "coordinate-format": "3.3.1",
        "axis-labels": "4.7",
        "reference-system": "4.8",
        "null-scheme": "3.4",
        "shared-attributes": "4.2",
        "label-text": "4.4.5",
        "universe": "4.4.1",
        "area-point-attributes": "4.4.3",
        "modules-in-layer": "3.6",
        "volume-url": "4.9",
        "external-dictionary": "4.1",
    },
)

TVP = Profile(
    key="tvp",
    name="Topological Vector Profile",
    title="Part 4",
    identification={"PRID": "SDTS TOPOLOGICAL VECTOR PROFILE"},
    object_codes=frozenset({"NP", "NE", "NL", "NA", "NO", "LE", "PC", "PW", "PX", "FF"}),
    required_codes=("NO", "LE", "PC"),
    module_counts={
        **_COMMON_COUNTS,
        **dict.fromkeys((*QUALITY_TAGS, "ATPR", "LINE", "POLY"), _SOME),
        "CATS": _ONE,
        "CATX": _ANY,
    },
    coordinate_formats=("BI32",),
    reference_systems=LEVEL_1_SYSTEMS,
    graphics_annex="/",
    annex_codes=frozenset(OBJECTS),
    annex_counts=dict.fromkeys(
        ("ARC", "RING", "TEXT", "LNRP", "SYRP", "AFIL", "CLRX", "FONT"), _ANY
    ),
    # Only a summary of Part 4 was available, so these rules have no clause numbers.
    clauses={
        "profile-identification": "",
        "module-count": "",
        "module-name": "",
        "object-not-permitted": "",
        "required-object": "",
        "coordinate-format": "",
        "universe": "",
    },
)

PROFILES = {profile.key: profile for profile in (POINT, CADD, TVP)}
WRITABLE = (POINT.key, CADD.key)


def axis_labels(system: str) -> tuple[str, str]:
    """Give the XLBL and YLBL that go with a reference system (Part 6 5.9, CADD 4.7)."""
    labels = {"GEO": ("LONGITUDE", "LATITUDE"), NO_SYSTEM: (NO_SYSTEM, NO_SYSTEM)}
    return labels.get(system, ("EASTING", "NORTHING"))


def profile_named(identification: str) -> Profile | None:
    """Recognise a profile by PRID alone, since its version strings vary."""
    words = " ".join(identification.upper().split())
    if "CADD" in words.replace("/", " ").split():
        return CADD
    for profile in PROFILES.values():
        if profile.identification["PRID"].removeprefix("SDTS ") in words:
            return profile
    return None
