"""The modules that hold attributes, objects, rasters and their looks (Part 1 5.4 to 5.8)."""

from __future__ import annotations

from .specs import (
    ATTRIBUTE_ID,
    FOREIGN_ID,
    Family,
    FieldSpec,
    ModuleSpec,
    Role,
    SubfieldSpec,
    address,
    foreign_id,
    integer,
    module,
    real,
    text,
)

_COMPOSITE_ID = foreign_id("CPID", "COMPOSITE ID", targets=("COMP",))
_REPRESENTATION_ID = foreign_id(
    "RPID", "REPRESENTATION MODULE ID", targets=("TEXT", "LNRP", "SYRP", "AFIL")
)
_ONE_ADDRESS = address("SADR", "SPATIAL ADDRESS", repeats=False)

_ATTRIBUTE_PRIMARY = module(
    "ATPR",
    "Attribute Primary",
    family=Family.ATTRIBUTE,
    clause="5.4.1",
    fields=[
        foreign_id("OBID", "SPATIAL OBJECT ID", repeats=False),
        FieldSpec("ATTP", "PRIMARY ATTRIBUTES", role=Role.ATTRIBUTES, mandatory=True),
    ],
)
_ATTRIBUTE_SECONDARY = module(
    "ATSC",
    "Attribute Secondary",
    family=Family.ATTRIBUTE,
    clause="5.4.2",
    fields=[FieldSpec("ATTS", "SECONDARY ATTRIBUTES", role=Role.ATTRIBUTES, mandatory=True)],
)
_COMPOSITE = module(
    "COMP",
    "Composite",
    family=Family.OBJECT,
    clause="5.5",
    fields=[ATTRIBUTE_ID, FOREIGN_ID, _COMPOSITE_ID],
)
_POINT_NODE = module(
    "PNTS",
    "Point-Node",
    family=Family.OBJECT,
    clause="5.6.1",
    fields=[
        _ONE_ADDRESS,
        ATTRIBUTE_ID,
        foreign_id("LNID", "LINE ID", targets=("LINE",)),
        foreign_id("ARID", "AREA ID", targets=("POLY",)),
        _COMPOSITE_ID,
        _REPRESENTATION_ID,
        address("OSAD", "ORIENTATION SPATIAL ADDRESS"),
        foreign_id("PAID", "ATTRIBUTE PRIMARY FOREIGN ID", targets=("ATPR", "ATSC"), repeats=False),
        address("SSAD", "SYMBOL ORIENTATION SPATIAL ADDRESS"),
    ],
)
_LINE = module(
    "LINE",
    "Line",
    family=Family.OBJECT,
    clause="5.6.2",
    fields=[
        ATTRIBUTE_ID,
        foreign_id("PIDL", "POLYGON ID LEFT", targets=("POLY",), repeats=False),
        foreign_id("PIDR", "POLYGON ID RIGHT", targets=("POLY",), repeats=False),
        foreign_id("SNID", "STARTNODE ID", targets=("PNTS",), repeats=False),
        foreign_id("ENID", "ENDNODE ID", targets=("PNTS",), repeats=False),
        foreign_id("CCID", "CHAIN COMPONENT ID", targets=("LINE", "ARC")),
        address("SADR", "SPATIAL ADDRESS"),
        _COMPOSITE_ID,
        _REPRESENTATION_ID,
    ],
)
_ARC = module(
    "ARC",
    "Arc",
    family=Family.OBJECT,
    clause="5.6.3",
    subfields=[text("SRFC"), integer("ORDR")],
    fields=[
        address("ARAD", "ARC ADDRESS", repeats=False, row_labels=("CTAD", "STAD", "ENAD")),
        address("ELAD", "ELLIPSE ADDRESS", repeats=False, row_labels=("MJRA", "MNRA")),
        address("CADR", "CURVE ADDRESS"),
        ATTRIBUTE_ID,
        _COMPOSITE_ID,
        _REPRESENTATION_ID,
    ],
)
_RING = module(
    "RING",
    "Ring",
    family=Family.OBJECT,
    clause="5.6.4",
    fields=[
        foreign_id("LAID", "LINE OR ARC FOREIGN ID", targets=("LINE", "ARC")),
        foreign_id("PLID", "POLYGON ID", targets=("POLY",)),
    ],
)
_POLYGON = module(
    "POLY",
    "Polygon",
    family=Family.OBJECT,
    clause="5.6.5",
    fields=[
        ATTRIBUTE_ID,
        foreign_id("RFID", "RING ID", targets=("RING",)),
        foreign_id("CHID", "CHAIN ID", targets=("LINE",)),
        _COMPOSITE_ID,
        _REPRESENTATION_ID,
    ],
)
_RASTER_DEFINITION = module(
    "RSDF",
    "Raster Definition",
    family=Family.RASTER,
    clause="5.7",
    subfields=[
        text("OBRP"),
        text("CSCD"),
        text("AQMD"),
        text("AQDT"),
        text("COMT"),
        text("DEFI"),
        text("CMPR"),
        text("METH"),
        integer("RWXT"),
        integer("CLXT"),
        integer("PLXT"),
        text("SCOR"),
        text("SCPT"),
        text("TIDX"),
        text("TIFT"),
        text("TIDS"),
        integer("ALTN"),
        text("FSCN"),
        real("ASPR"),
        integer("NLAY"),
    ],
    fields=[
        foreign_id("ISID", "INTERNAL SPATIAL ID", targets=("IREF",)),
        _ONE_ADDRESS,
        foreign_id("LYID", "LAYER ID", targets=("LDEF",)),
        ATTRIBUTE_ID,
    ],
)
_LAYER_DEFINITION = module(
    "LDEF",
    "Layer Definition",
    family=Family.RASTER,
    clause="5.7",
    subfields=[
        text("CMNM"),
        text("LLBL"),
        text("CODE"),
        text("BMSK"),
        integer("NROW"),
        integer("NCOL"),
        integer("NPLA"),
        integer("SORI"),
        integer("SOCI"),
        integer("SOPI"),
        integer("RWOO"),
        integer("CLOO"),
        integer("PLOO"),
        text("INTR"),
        text("COMT"),
    ],
    fields=[ATTRIBUTE_ID],
)
_CELL = module(
    "CELL",
    "Cell",
    family=Family.RASTER,
    clause="5.7",
    subfields=[integer("ROWI"), integer("COLI")],
    fields=[FieldSpec("CVLS", "CELL VALUES", role=Role.ATTRIBUTES, repeats=True)],
)


def _graphic(tag: str, type_name: str, subfields: list[SubfieldSpec]) -> ModuleSpec:
    return module(tag, type_name, family=Family.GRAPHIC, clause="5.8", subfields=subfields)


_SCALES_AND_COLOR = [integer("BSCL"), integer("SSCL"), integer("LSCL"), integer("CLDX")]
_TEXT = _graphic(
    "TEXT",
    "Text Representation",
    subfields=[
        *_SCALES_AND_COLOR,
        real("CHHT"),
        integer("FTDX"),
        text("TPTH"),
        text("UTXA"),
        text("VTXA"),
        real("CHEX"),
        real("CHSP"),
        real("SANG"),
    ],
)
_LINE_REPRESENTATION = _graphic(
    "LNRP",
    "Line Representation",
    subfields=[*_SCALES_AND_COLOR, integer("LTYP"), real("LWTH")],
)
_SYMBOL = _graphic(
    "SYRP",
    "Symbol Representation",
    subfields=[*_SCALES_AND_COLOR, integer("SMKR"), real("MKSZ")],
)
_AREA_FILL = _graphic(
    "AFIL",
    "Area Fill Representation",
    subfields=[*_SCALES_AND_COLOR, text("FTYP"), integer("HIDX"), integer("PIDX")],
)
_COLOR_INDEX = _graphic(
    "CLRX",
    "Color Index",
    subfields=[real("RED"), real("GREN"), real("BLUE"), real("BLCK")],
)
_FONT_INDEX = _graphic("FONT", "Font Index", subfields=[text("FNTN", has_any_format=True)])

DATA_MODULES = (
    _ATTRIBUTE_PRIMARY,
    _ATTRIBUTE_SECONDARY,
    _COMPOSITE,
    _POINT_NODE,
    _LINE,
    _ARC,
    _RING,
    _POLYGON,
    _RASTER_DEFINITION,
    _LAYER_DEFINITION,
    _CELL,
    _TEXT,
    _LINE_REPRESENTATION,
    _SYMBOL,
    _AREA_FILL,
    _COLOR_INDEX,
    _FONT_INDEX,
)
