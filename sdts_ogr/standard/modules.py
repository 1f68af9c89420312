"""The modules of Part 1 section 5: their fields and subfields, in order."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum

from .objects import CODES_BY_MODULE


class Role(Enum):
    """What a field holds."""

    VALUES = "values"
    ADDRESS = "spatial address"
    FOREIGN_ID = "foreign identifier"
    ATTRIBUTES = "attributes"


class Family(Enum):
    """The sections of Part 1 that group the modules."""

    GLOBAL = "global"
    DICTIONARY = "dictionary"
    QUALITY = "quality"
    ATTRIBUTE = "attribute"
    OBJECT = "object"
    RASTER = "raster"
    GRAPHIC = "graphic"


@dataclass(frozen=True)
class SubfieldSpec:
    """One subfield: its label, its type letter, and its closed domain if it has one."""

    label: str
    type: str
    mandatory: bool
    domain: tuple[str, ...]


@dataclass(frozen=True)
class FieldSpec:
    """One field of a module."""

    tag: str
    name: str
    role: Role
    subfields: tuple[SubfieldSpec, ...] = ()
    repeats: bool = False
    mandatory: bool = False
    targets: tuple[str, ...] = ()
    """The primary tags of the modules that a foreign identifier may name; empty for any."""
    row_labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class ModuleSpec:
    """One type of module."""

    type_name: str
    family: Family
    clause: str
    fields: tuple[FieldSpec, ...]

    @property
    def tag(self) -> str:
        """The tag of the primary field, which identifies the type."""
        return self.fields[0].tag

    def field(self, tag: str) -> FieldSpec | None:
        """Look up a field."""
        return next((field for field in self.fields if field.tag == tag), None)


COMPONENT_FORMATS = (
    *("I", "R", "S", "BI8", "BI16", "BI24", "BI32", "BUI"),
    *("BUI8", "BUI16", "BUI24", "BUI32", "BFP32", "BFP64"),
)
ATTRIBUTE_FORMATS = ("A", "B", "C", *COMPONENT_FORMATS)
SOUNDING_DATUMS = ("MHW", "MHWN", "MHWS", "MHHW", "MLW", "MLWN", "MLWS", "MLLW")
_YES_NO = ("Y", "N")


def _values(
    tag: str, name: str, labels: str, repeats: bool = False, **domains: tuple[str, ...]
) -> FieldSpec:
    """Declare subfields as `LABEL`, with `:I` or `:R` for numbers and `!` where mandatory."""
    subfields = tuple(
        SubfieldSpec(label, kind or "A", bool(mark), domains.get(label, ()))
        for label, kind, mark in re.findall(r"(\w+)(?::(\w))?(!?)", labels)
    )
    return FieldSpec(tag, name, Role.VALUES, subfields, repeats, mandatory=tag == "CONF")


def _foreign(tag: str, name: str, *targets: str, repeats: bool = True) -> FieldSpec:
    return FieldSpec(tag, name, Role.FOREIGN_ID, repeats=repeats, targets=targets)


def _address(tag: str, name: str, repeats: bool = True, mandatory: bool = False) -> FieldSpec:
    return FieldSpec(tag, name, Role.ADDRESS, repeats=repeats, mandatory=mandatory)


def _module(
    tag: str,
    type_name: str,
    family: Family,
    clause: str,
    labels: str,
    *others: FieldSpec,
    **domains: tuple[str, ...],
) -> tuple[str, ModuleSpec]:
    if tag in CODES_BY_MODULE:
        labels, domains = f"OBRP! {labels}", {"OBRP": CODES_BY_MODULE[tag], **domains}
    primary = _values(tag, type_name.upper(), f"MODN! RCID:I! {labels}", False, **domains)
    return tag, ModuleSpec(type_name, family, clause, (primary, *others))


_ATID = _foreign("ATID", "ATTRIBUTE ID", "ATPR")
_FRID = _foreign("FRID", "FOREIGN ID")
_CPID = _foreign("CPID", "COMPOSITE ID", "COMP")
_RPID = _foreign("RPID", "REPRESENTATION MODULE ID", "TEXT", "LNRP", "SYRP", "AFIL")
_SCALES_AND_COLOR = "BSCL:I SSCL:I LSCL:I CLDX:I"
_G, _D, _Q, _O = Family.GLOBAL, Family.DICTIONARY, Family.QUALITY, Family.OBJECT

# fmt: off
MODULES: dict[str, ModuleSpec] = dict([
    _module(
        "IDEN", "Identification", _G, "5.2.1",
        "STID! STVS! DOCU PRID! PRVS! PDOC TITL! DAID DAST MPDT DCDT SCAL:I COMT",
        _values(
            "CONF", "CONFORMANCE", "FFYN! VGYN! GTYN! RCYN! EXSP:I! FTLV:I! CDLV:I NGDM",
            FFYN=_YES_NO, VGYN=_YES_NO, GTYN=_YES_NO, RCYN=_YES_NO, NGDM=_YES_NO,
            EXSP=("0", "1", "2", "3"), FTLV=("1", "2", "3", "4"),
        ),
        _ATID,
        STID=("SPATIAL DATA TRANSFER STANDARD",),
    ),
    _module(
        "CATD", "Catalog/Directory", _G, "5.2.2.1", "NAME! TYPE! VOLM FILE RECD EXTR MVER COMT",
        EXTR=("Y", "N", "A"),
    ),
    _module("CATX", "Catalog/Cross-Reference", _G, "5.2.2.2", "NAM1! TYP1 NAM2! TYP2 COMT"),
    _module(
        "CATS", "Catalog/Spatial Domain", _G, "5.2.2.3", "NAME TYPE DOMN MAP THEM AGOB AGTP COMT"
    ),
    _module("SCUR", "Security", _G, "5.2.3", "CLAS! CTRL RLIS RVDT RVIS COMT", _FRID),
    _module(
        "IREF", "Internal Spatial Reference", _G, "5.2.4.1",
        "COMT SATP! XLBL! YLBL! HFMT! VFMT SFAX:R SFAY:R SFAZ:R XORG:R YORG:R ZORG:R "
        "XHRS:R YHRS:R VRES:R",
        _foreign("DMID", "DIMENSION ID", "DMDF"),
        SATP=("2-TUPLE", "3-TUPLE"), HFMT=COMPONENT_FORMATS, VFMT=COMPONENT_FORMATS,
    ),
    _module(
        "XREF", "External Spatial Reference", _G, "5.2.4.2",
        "COMT RDOC RSNM! VDAT SDAT HDAT ZONE PROJ",
        _ATID,
        _values("VATT", "VERTICAL ATTRIBUTES", "VDAT! VEM! ATLB! AUTH!", True, VEM=("ATT", "CELL")),
        _values("SATT", "SOUNDING ATTRIBUTES", "SDAT! SEM! ATLB! AUTH!", True, SEM=("ATT", "CELL")),
        RSNM=("GEO", "SPCS", "UTM", "UPS", "OTHR", "UNSP"), SDAT=SOUNDING_DATUMS,
    ),
    _module(
        "RGIS", "Registration", _G, "5.2.4.3", "COMT",
        _address("EADS", "EXTERNAL REFERENCE SPATIAL ADDRESS", mandatory=True),
        _address("IADS", "INTERNAL REFERENCE SPATIAL ADDRESS", mandatory=True),
    ),
    _module(
        "DMDF", "Dimension Definition", _G, "5.2.4.4", "DMLB! DFMT! DRES! DDMU! DDES",
        _foreign("DATP", "DIMENSION ATTRIBUTE ID", "ATPR"),
        DFMT=("A", "C", *COMPONENT_FORMATS),
    ),
    _module(
        "SPDM", "Spatial Domain", _G, "5.2.5", "DTYP! DSTP! COMT",
        _address("DMSA", "DOMAIN SPATIAL ADDRESS", mandatory=True),
        DTYP=("MINMAX", "RING"), DSTP=("INTERNAL", "EXTERNAL"),
    ),
    _module(
        "DDDF", "Data Dictionary/Definition", _D, "5.2.6.1", "EORA! EALB! SRCE DFIN! AUTH! ADSC",
        EORA=("ENT", "ATT"),
    ),
    _module(
        # Table 23 marks RAVA and DVAL mandatory, but says that they apply only to some domains.
        "DDOM", "Data Dictionary/Domain", _D, "5.2.6.2",
        "ATLB! AUTH! ATYP! ADVF! ADMU RAVA DVAL DVDF",
        ATYP=(
            "GR-CHARS", "ALPHANUM", "ALPHABET", "INTEGER", "REAL", "BINARY", "ENUMERATED",
            "FIPSCODE",
        ),
        ADVF=ATTRIBUTE_FORMATS, RAVA=("MIN", "MAX", "VALUE"),
    ),
    _module(
        "DDSH", "Data Dictionary/Schema", _D, "5.2.6.3",
        "NAME! TYPE ETLB EUTH ATLB AUTH FMT UNIT PREC:R MXLN:I KEY",
        TYPE=("ATPR", "ATSC", "CELL"), FMT=(*ATTRIBUTE_FORMATS, "^"),
        KEY=("NOKEY", "PKEY", "FKEY", "PFKEY"),
    ),
    _module("STAT", "Transfer Statistics", _G, "5.2.7", "MNTF MNRF! NREC:I NSAD:I"),
    _module("DQHL", "Lineage", _Q, "5.3.1", "COMT!", _ATID, _FRID),
    _module("DQPA", "Positional Accuracy", _Q, "5.3.2", "COMT!", _ATID, _FRID),
    _module("DQAA", "Attribute Accuracy", _Q, "5.3.3", "COMT!", _ATID, _FRID),
    _module("DQLC", "Logical Consistency", _Q, "5.3.4", "COMT!", _ATID, _FRID),
    _module("DQCG", "Completeness", _Q, "5.3.5", "COMT!", _ATID, _FRID),
    _module(
        "ATPR", "Attribute Primary", Family.ATTRIBUTE, "5.4.1", "",
        _foreign("OBID", "SPATIAL OBJECT ID", repeats=False),
        FieldSpec("ATTP", "PRIMARY ATTRIBUTES", Role.ATTRIBUTES, mandatory=True),
    ),
    _module(
        "ATSC", "Attribute Secondary", Family.ATTRIBUTE, "5.4.2", "",
        FieldSpec("ATTS", "SECONDARY ATTRIBUTES", Role.ATTRIBUTES, mandatory=True),
    ),
    _module("COMP", "Composite", _O, "5.5", "", _ATID, _FRID, _CPID),
    _module(
        "PNTS", "Point-Node", _O, "5.6.1", "",
        _address("SADR", "SPATIAL ADDRESS", repeats=False),
        _ATID,
        _foreign("LNID", "LINE ID", "LINE"),
        _foreign("ARID", "AREA ID", "POLY"),
        _CPID, _RPID,
        _address("OSAD", "ORIENTATION SPATIAL ADDRESS"),
        _foreign("PAID", "ATTRIBUTE PRIMARY FOREIGN ID", "ATPR", "ATSC", repeats=False),
        _address("SSAD", "SYMBOL ORIENTATION SPATIAL ADDRESS"),
    ),
    _module(
        "LINE", "Line", _O, "5.6.2", "",
        _ATID,
        _foreign("PIDL", "POLYGON ID LEFT", "POLY", repeats=False),
        _foreign("PIDR", "POLYGON ID RIGHT", "POLY", repeats=False),
        _foreign("SNID", "STARTNODE ID", "PNTS", repeats=False),
        _foreign("ENID", "ENDNODE ID", "PNTS", repeats=False),
        _foreign("CCID", "CHAIN COMPONENT ID", "LINE", "ARC"),
        _address("SADR", "SPATIAL ADDRESS"),
        _CPID, _RPID,
    ),
    _module(
        "ARC", "Arc", _O, "5.6.3", "SRFC ORDR:I",
        FieldSpec("ARAD", "ARC ADDRESS", Role.ADDRESS, row_labels=("CTAD", "STAD", "ENAD")),
        FieldSpec("ELAD", "ELLIPSE ADDRESS", Role.ADDRESS, row_labels=("MJRA", "MNRA")),
        _address("CADR", "CURVE ADDRESS"),
        _ATID, _CPID, _RPID,
    ),
    _module(
        "RING", "Ring", _O, "5.6.4", "",
        _foreign("LAID", "LINE OR ARC FOREIGN ID", "LINE", "ARC"),
        _foreign("PLID", "POLYGON ID", "POLY"),
    ),
    _module(
        "POLY", "Polygon", _O, "5.6.5", "",
        _ATID,
        _foreign("RFID", "RING ID", "RING"),
        _foreign("CHID", "CHAIN ID", "LINE"),
        _CPID, _RPID,
    ),
    _module(
        "RSDF", "Raster Definition", Family.RASTER, "5.7",
        "OBRP CSCD AQMD AQDT COMT DEFI CMPR METH RWXT:I CLXT:I PLXT:I SCOR SCPT TIDX TIFT TIDS "
        "ALTN:I FSCN ASPR:R NLAY:I",
        _foreign("ISID", "INTERNAL SPATIAL ID", "IREF"),
        _address("SADR", "SPATIAL ADDRESS", repeats=False),
        _foreign("LYID", "LAYER ID", "LDEF"),
        _ATID,
    ),
    _module(
        "LDEF", "Layer Definition", Family.RASTER, "5.7",
        "CMNM LLBL CODE BMSK NROW:I NCOL:I NPLA:I SORI:I SOCI:I SOPI:I RWOO:I CLOO:I PLOO:I "
        "INTR COMT",
        _ATID,
    ),
    _module(
        "CELL", "Cell", Family.RASTER, "5.7", "ROWI:I COLI:I",
        FieldSpec("CVLS", "CELL VALUES", Role.ATTRIBUTES, repeats=True),
    ),
    _module(
        "TEXT", "Text Representation", Family.GRAPHIC, "5.8",
        f"{_SCALES_AND_COLOR} CHHT:R FTDX:I TPTH UTXA VTXA CHEX:R CHSP:R SANG:R",
    ),
    _module(
        "LNRP", "Line Representation", Family.GRAPHIC, "5.8", f"{_SCALES_AND_COLOR} LTYP:I LWTH:R"
    ),
    _module(
        "SYRP", "Symbol Representation", Family.GRAPHIC, "5.8", f"{_SCALES_AND_COLOR} SMKR:I MKSZ:R"
    ),
    _module(
        "AFIL", "Area Fill Representation", Family.GRAPHIC, "5.8",
        f"{_SCALES_AND_COLOR} FTYP HIDX:I PIDX:I",
    ),
    _module("CLRX", "Color Index", Family.GRAPHIC, "5.8", "RED:R GREN:R BLUE:R BLCK:R"),
    _module("FONT", "Font Index", Family.GRAPHIC, "5.8", "FNTN"),
])
# fmt: on

QUALITY_TAGS = tuple(tag for tag, spec in MODULES.items() if spec.family is Family.QUALITY)
QUALITY_KEYS = {tag: MODULES[tag].type_name.upper().replace(" ", "_") for tag in QUALITY_TAGS}
"""The name of each quality report in metadata, by the tag of its module."""
_TAGS_BY_TYPE = {re.sub("[^A-Z]", "", spec.type_name.upper()): tag for tag, spec in MODULES.items()}


def tag_of_type(type_name: str) -> str | None:
    """Give the primary tag for a catalog's TYPE, however it is cased and punctuated."""
    letters = re.sub("[^A-Z]", "", type_name.upper())
    return _TAGS_BY_TYPE.get(letters) or (letters if letters in MODULES else None)


def matches(pattern: str, name: str) -> bool:
    """Whether a name fits a reference in which `*` is any run of characters (4.1.3.4.5)."""
    first, *others = pattern.upper().split("*")
    name = name.upper()
    if not others:
        return name == first
    if not name.startswith(first):
        return False
    position = len(first)
    for piece in others[:-1]:
        position = name.find(piece, position)
        if position < 0:
            return False
        position += len(piece)
    return name[position:].endswith(others[-1])
