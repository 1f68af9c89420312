"""The modules in which a transfer describes itself (Part 1 5.2 and 5.3, tables 12 to 30)."""

from __future__ import annotations

from .datums import SOUNDING
from .specs import (
    ATTRIBUTE_ID,
    FOREIGN_ID,
    Condition,
    Family,
    FieldSpec,
    ModuleSpec,
    address,
    date,
    foreign_id,
    integer,
    module,
    real,
    text,
)

_SIGNED_FORMATS = ("BI8", "BI16", "BI24", "BI32")
_UNSIGNED_FORMATS = ("BUI", "BUI8", "BUI16", "BUI24", "BUI32")
COMPONENT_FORMATS = ("I", "R", "S", *_SIGNED_FORMATS, *_UNSIGNED_FORMATS, "BFP32", "BFP64")
ATTRIBUTE_FORMATS = ("A", "B", "C", *COMPONENT_FORMATS)
_DOMAIN_TYPES = (
    "GR-CHARS",
    "ALPHANUM",
    "ALPHABET",
    "INTEGER",
    "REAL",
    "BINARY",
    "ENUMERATED",
    "FIPSCODE",
)
_YES_NO = ("Y", "N")
_HAS_Z = Condition("SATP", "3-TUPLE")
_HAS_LABEL = Condition("ATLB")

_CONFORMANCE = FieldSpec(
    "CONF",
    "CONFORMANCE",
    mandatory=True,
    subfields=(
        text("FFYN", mandatory=True, domain=_YES_NO),
        text("VGYN", mandatory=True, domain=_YES_NO),
        text("GTYN", mandatory=True, domain=_YES_NO),
        text("RCYN", mandatory=True, domain=_YES_NO),
        integer("EXSP", mandatory=True, domain=("0", "1", "2", "3")),
        integer("FTLV", mandatory=True, domain=("1", "2", "3", "4")),
        integer("CDLV"),
        text("NGDM", domain=_YES_NO),
    ),
)
_IDENTIFICATION = module(
    "IDEN",
    "Identification",
    family=Family.GLOBAL,
    clause="5.2.1",
    subfields=[
        text("STID", mandatory=True, domain=("SPATIAL DATA TRANSFER STANDARD",)),
        text("STVS", mandatory=True),
        text("DOCU"),
        text("PRID", mandatory=True),
        text("PRVS", mandatory=True),
        text("PDOC"),
        text("TITL", mandatory=True),
        text("DAID"),
        text("DAST"),
        date("MPDT"),
        date("DCDT"),
        integer("SCAL", least=1),
        text("COMT"),
    ],
    fields=[_CONFORMANCE, ATTRIBUTE_ID],
)
_DIRECTORY = module(
    "CATD",
    "Catalog/Directory",
    family=Family.GLOBAL,
    clause="5.2.2.1",
    subfields=[
        text("NAME", mandatory=True),
        text("TYPE", mandatory=True),
        text("VOLM"),
        text("FILE"),
        text("RECD", has_any_format=True),
        text("EXTR", domain=("Y", "N", "A")),
        text("MVER", mandatory_if=Condition("EXTR", "Y")),
        text("COMT"),
    ],
)
_CROSS_REFERENCE = module(
    "CATX",
    "Catalog/Cross-Reference",
    family=Family.GLOBAL,
    clause="5.2.2.2",
    subfields=[
        text("NAM1", mandatory=True),
        text("TYP1"),
        text("NAM2", mandatory=True),
        text("TYP2"),
        text("COMT"),
    ],
)
_SPATIAL_DOMAIN_CATALOG = module(
    "CATS",
    "Catalog/Spatial Domain",
    family=Family.GLOBAL,
    clause="5.2.2.3",
    subfields=[
        text("NAME"),
        text("TYPE"),
        text("DOMN", mandatory_without=("MAP", "THEM", "AGOB")),
        text("MAP"),
        text("THEM"),
        text("AGOB"),
        text("AGTP", mandatory_if=Condition("AGOB")),
        text("COMT"),
    ],
)
_SECURITY = module(
    "SCUR",
    "Security",
    family=Family.GLOBAL,
    clause="5.2.3",
    subfields=[
        text("CLAS", mandatory=True),
        text("CTRL"),
        text("RLIS"),
        date("RVDT"),
        text("RVIS"),
        text("COMT"),
    ],
    fields=[FOREIGN_ID],
)
_INTERNAL_REFERENCE = module(
    "IREF",
    "Internal Spatial Reference",
    family=Family.GLOBAL,
    clause="5.2.4.1",
    subfields=[
        text("COMT"),
        text("SATP", mandatory=True, domain=("2-TUPLE", "3-TUPLE")),
        text("XLBL", mandatory=True),
        text("YLBL", mandatory=True),
        text("HFMT", mandatory=True, domain=COMPONENT_FORMATS),
        text("VFMT", mandatory_if=_HAS_Z, domain=COMPONENT_FORMATS),
        real("SFAX"),
        real("SFAY"),
        real("SFAZ", mandatory_if=_HAS_Z),
        real("XORG"),
        real("YORG"),
        real("ZORG", mandatory_if=_HAS_Z),
        real("XHRS", least=0),
        real("YHRS", least=0),
        real("VRES", mandatory_if=_HAS_Z, least=0),
    ],
    fields=[foreign_id("DMID", "DIMENSION ID", targets=("DMDF",))],
)
_VERTICAL_ATTRIBUTES = FieldSpec(
    "VATT",
    "VERTICAL ATTRIBUTES",
    repeats=True,
    subfields=(
        text("VDAT", mandatory=True),
        text("VEM", mandatory=True, domain=("ATT", "CELL")),
        text("ATLB", mandatory=True),
        text("AUTH", mandatory=True),
    ),
)
_SOUNDING_ATTRIBUTES = FieldSpec(
    "SATT",
    "SOUNDING ATTRIBUTES",
    repeats=True,
    subfields=(
        text("SDAT", mandatory=True, domain=SOUNDING),
        text("SEM", mandatory=True, domain=("ATT", "CELL")),
        text("ATLB", mandatory=True),
        text("AUTH", mandatory=True),
    ),
)
_EXTERNAL_REFERENCE = module(
    "XREF",
    "External Spatial Reference",
    family=Family.GLOBAL,
    clause="5.2.4.2",
    subfields=[
        text("COMT"),
        text("RDOC"),
        text("RSNM", mandatory=True, domain=("GEO", "SPCS", "UTM", "UPS", "OTHR", "UNSP")),
        text("VDAT", absent_if=Condition("SDAT")),
        text("SDAT", domain=SOUNDING),
        text("HDAT"),
        text("ZONE"),
        text("PROJ", mandatory_if=Condition("RSNM", "OTHR")),
    ],
    fields=[ATTRIBUTE_ID, _VERTICAL_ATTRIBUTES, _SOUNDING_ATTRIBUTES],
)
_REGISTRATION = module(
    "RGIS",
    "Registration",
    family=Family.GLOBAL,
    clause="5.2.4.3",
    subfields=[text("COMT")],
    fields=[
        address("EADS", "EXTERNAL REFERENCE SPATIAL ADDRESS", mandatory=True),
        address("IADS", "INTERNAL REFERENCE SPATIAL ADDRESS", mandatory=True),
    ],
)
_DIMENSION_DEFINITION = module(
    "DMDF",
    "Dimension Definition",
    family=Family.GLOBAL,
    clause="5.2.4.4",
    subfields=[
        text("DMLB", mandatory=True),
        text("DFMT", mandatory=True, domain=("A", "C", *COMPONENT_FORMATS)),
        text("DRES", mandatory=True, has_any_format=True),
        text("DDMU", mandatory=True),
        text("DDES"),
    ],
    fields=[foreign_id("DATP", "DIMENSION ATTRIBUTE ID", targets=("ATPR",))],
)
_SPATIAL_DOMAIN = module(
    "SPDM",
    "Spatial Domain",
    family=Family.GLOBAL,
    clause="5.2.5",
    subfields=[
        text("DTYP", mandatory=True, domain=("MINMAX", "RING")),
        text("DSTP", mandatory=True, domain=("INTERNAL", "EXTERNAL")),
        text("COMT"),
    ],
    fields=[address("DMSA", "DOMAIN SPATIAL ADDRESS", mandatory=True)],
)
_DEFINITION = module(
    "DDDF",
    "Data Dictionary/Definition",
    family=Family.DICTIONARY,
    clause="5.2.6.1",
    subfields=[
        text("EORA", mandatory=True, domain=("ENT", "ATT")),
        text("EALB", mandatory=True),
        text("SRCE"),
        text("DFIN", mandatory=True),
        text("AUTH", mandatory=True),
        text("ADSC", mandatory_if=Condition("AUTH", "FIPS")),
    ],
)
_DOMAIN = module(
    "DDOM",
    "Data Dictionary/Domain",
    family=Family.DICTIONARY,
    clause="5.2.6.2",
    subfields=[
        text("ATLB", mandatory=True),
        text("AUTH", mandatory=True),
        text("ATYP", mandatory=True, domain=_DOMAIN_TYPES),
        text("ADVF", mandatory=True, domain=ATTRIBUTE_FORMATS),
        text("ADMU"),
        # Table 23 marks these two mandatory, but says that they apply only to some domains.
        text("RAVA", mandatory_if=Condition("DVAL"), domain=("MIN", "MAX", "VALUE")),
        text("DVAL", has_any_format=True),
        text("DVDF"),
    ],
)
_SCHEMA = module(
    "DDSH",
    "Data Dictionary/Schema",
    family=Family.DICTIONARY,
    clause="5.2.6.3",
    subfields=[
        text("NAME", mandatory=True),
        text("TYPE", domain=("ATPR", "ATSC", "CELL")),
        text("ETLB", mandatory_without=("ATLB",)),
        text("EUTH", mandatory_without=("ATLB",)),
        text("ATLB"),
        text("AUTH", mandatory_if=_HAS_LABEL),
        text("FMT", mandatory_if=_HAS_LABEL, domain=(*ATTRIBUTE_FORMATS, "^")),
        text("UNIT"),
        real("PREC", least=0),
        integer("MXLN", least=1),
        text(
            "KEY",
            absent_if=Condition("TYPE", "CELL"),
            domain=("NOKEY", "PKEY", "FKEY", "PFKEY"),
        ),
    ],
)
_STATISTICS = module(
    "STAT",
    "Transfer Statistics",
    family=Family.GLOBAL,
    clause="5.2.7",
    subfields=[
        text("MNTF"),
        text("MNRF", mandatory=True),
        integer("NREC", mandatory_without=("NSAD",), least=1),
        integer("NSAD", least=0),
    ],
)


def _quality_report(tag: str, type_name: str, clause: str) -> ModuleSpec:
    return module(
        tag,
        type_name,
        family=Family.QUALITY,
        clause=clause,
        subfields=[text("COMT", mandatory=True)],
        fields=[ATTRIBUTE_ID, FOREIGN_ID],
    )


GLOBAL_MODULES = (
    _IDENTIFICATION,
    _DIRECTORY,
    _CROSS_REFERENCE,
    _SPATIAL_DOMAIN_CATALOG,
    _SECURITY,
    _INTERNAL_REFERENCE,
    _EXTERNAL_REFERENCE,
    _REGISTRATION,
    _DIMENSION_DEFINITION,
    _SPATIAL_DOMAIN,
    _DEFINITION,
    _DOMAIN,
    _SCHEMA,
    _STATISTICS,
    _quality_report("DQHL", "Lineage", clause="5.3.1"),
    _quality_report("DQPA", "Positional Accuracy", clause="5.3.2"),
    _quality_report("DQAA", "Attribute Accuracy", clause="5.3.3"),
    _quality_report("DQLC", "Logical Consistency", clause="5.3.4"),
    _quality_report("DQCG", "Completeness", clause="5.3.5"),
)
