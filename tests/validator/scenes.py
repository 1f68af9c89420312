"""Drafts with more in them, which several cases start from."""

from sdts_ogr.standard import PROFILES
from tests.handmade import ddf
from tests.validator.drafts import (
    AT,
    SCALE,
    SQUARE,
    cadd,
    chain,
    master,
    point,
)


def with_short_record(draft):
    records = [[("DQHL", b"DQHL     %d2001" % number)] for number in (1, 2, 3)]
    data = ddf({"DQHL": ("MODN!RCID!COMT", "(A(4),I(6),A)")}, records, True)
    return draft.patch("DQHL", lambda _: data.replace(b"22001", b"220"))


def with_added_carriage_returns(text):
    return point().add("DQHL", {"COMT": text}).replace("DQHL", b"\n", b"\r\n")


def with_chains(draft, *lines, left=2, right=2):
    """Add chains, each with new nodes."""
    for vertices in lines:
        ends = list(dict.fromkeys([vertices[0], vertices[-1]]))
        first = len(draft.modules["NO01"]) + 1
        for end in ends:
            draft.append("NO01", OBRP="NO", SADR=[end])
        last = first + len(ends) - 1
        draft.append("LE01", OBRP="LE", **chain(vertices, left, right, start=first, end=last))
    return draft


def with_island(draft, left=3, right=2, at=20):
    ring = [(at, at), (at + 9, at), (at + 9, at + 9), (at, at + 9), (at, at)]
    return with_chains(draft.append("PC01", OBRP="PC"), ring, left=left, right=right)


def halves():
    """The square, cut in two by a diagonal."""
    return (
        cadd()
        .objects("NO01", {"SADR": [(0, 0)]}, {"SADR": [(90, 90)]})
        .objects("PC01", {"OBRP": "PW"}, {}, {})
        .objects(
            "LE01",
            chain(SQUARE[:3], left=2, right=1, start=1, end=2),
            chain(SQUARE[2:], left=3, right=1, start=2, end=1),
            chain([(0, 0), (90, 90)], left=3, right=2, start=1, end=2),
        )
    )


def g_polygon(*rings):
    draft = cadd().objects("LS01", *({"SADR": ring} for ring in rings))
    numbers = range(1, len(rings) + 1)
    draft.objects("RS01", *({"LAID": [f"LS01#{number}"]} for number in numbers))
    return draft.objects("PG01", {"RFID": [f"RS01#{number}" for number in numbers]})


def composite(draft, *members):
    return draft.conformance(FFYN="Y").objects("FF01", {"FRID": list(members)} if members else {})


def geographic(x, y):
    draft = point().add("XREF", {"RSNM": "GEO", "HDAT": "NAS"}).set("NE01", SADR=[(x, y)])
    return draft.set("IREF", XLBL="LONGITUDE", YLBL="LATITUDE", XORG=0.0, YORG=0.0)


def with_z(draft):
    draft.set("IREF", SATP="3-TUPLE", VFMT="BI32", SFAZ=1.0, ZORG=0.0, VRES=1.0)
    return draft.set("NE01", SADR=[(1, 1, 1)]).set("XREF", VDAT="NAVD")


def with_domain(draft, *corners, kind="MINMAX", form="INTERNAL"):
    return draft.add("SPDM", {"DTYP": kind, "DSTP": form, "DMSA": list(corners)})


def with_secondary(*keys, role="PKEY"):
    draft = point().table("BS01", *({"N": key, "WORD": "a"} for key in keys))
    draft.append("CATX", NAM1="AP01", NAM2="BS01")
    return draft.set("DDSH", 0, KEY="FKEY").set("DDSH", 1, KEY=role)


def with_entities(*labels):
    draft = point().table("AP01", *({"ENTITY_LABEL": label} for label in labels), AUTH="SDTS/TVP")
    draft.objects("NE01", *({**AT, "ATID": [f"AP01#{n + 1}"]} for n in range(len(labels))))
    return draft.append("DDDF", EORA="ENT", EALB="WELL", DFIN="A well.", AUTH="OWN")


def with_null(draft, mark, profile):
    draft.table("AP01", {"N": mark}).stored("AP01", N="I(9)").append("CATX", NAM1="DQLC", NAM2="A*")
    return draft.append("DQLC", COMT=PROFILES[profile].null_scheme)


def with_label(attribute):
    return point().objects("NL01", {**AT, "PAID": [{"MODN": "AP01", "RCID": 1, "ATLB": attribute}]})


def with_annex():
    return point().set("IDEN", PRID="SDTS POINT PROFILE/D")


def with_two_irefs(**second):
    draft = point().add("IRE2", {**SCALE, **second}, tag="IREF").objects("NP01", AT)
    return draft.append("CATX", NAM1="NP01", NAM2="IRE2")


def with_master_beside(draft, version):
    dictionary = master()
    for listing in dictionary.modules["MDIR"]:
        listing["MVER"] = version
    draft.other_files.update(dictionary.module_files())
    return draft


def renamed(draft, prefix):
    draft.prefix = prefix
    for listing in draft.modules[draft.catalog]:
        listing["FILE"] = prefix + listing["FILE"][4:]
    return draft


def with_time(draft):
    """Give addresses a nongeospatial dimension."""
    draft.add("DMDF", {"DMLB": "TIME", "DFMT": "I", "DRES": 1, "DDMU": "SECONDS"})
    draft.set("IREF", DMID=["DMDF#1"]).conformance(NGDM="Y")
    draft.drop("NO01", "LE01", "PC01").conformance(GTYN="N").stored("NE01", TIME="I")
    return draft.set("NE01", SADR=[{"X": 1, "Y": 1, "TIME": 7}])
