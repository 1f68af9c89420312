"""Each rule has a case that breaks it and no other, in a transfer made without our encoder."""

import re

import pytest

import sdts_ogr
from sdts_ogr.standard.profiles import CADD, POINT
from sdts_ogr.validator.profile import RULES
from tests.handmade import Handmade, ddf
from tests.support import ROOT, SOUND_DLGS, codes, real

AT = {"SADR": [(1, 1)]}
SQUARE = [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]
CHAIN = {"PIDL": "PC01#2", "PIDR": "PC01#1", "SNID": "NO01#1", "ENID": "NO01#1", "SADR": SQUARE}
SCHEMA = {"NAME": "AP01", "TYPE": "ATPR", "ATLB": "N", "AUTH": "OWN", "FMT": "I", "MXLN": 2}
DOMAIN = {"ATLB": "N", "AUTH": "OWN", "ATYP": "INTEGER", "ADVF": "I", "RAVA": "MAX", "DVAL": 50}
DEFINITION = {"EORA": "ATT", "EALB": "N", "DFIN": "A number.", "AUTH": "OWN"}
HEAD = ("MODN!RCID!OBRP", "(A(4),I(6),A(2))")


def identified(made, conformance=b"Y\x1fY\x1fY\x1fN\x1f1\x1f4", **changes):
    given = {
        "STID": "SPATIAL DATA TRANSFER STANDARD",
        "STVS": "1",
        **made.profile.identification,
        "TITL": "T",
        **changes,
    }
    fields = {
        "IDEN": ("!".join(["MODN", "RCID", *given]), "(A)"),
        "CONF": ("FFYN!VGYN!GTYN!RCYN!EXSP!FTLV", "(A)"),
    }
    record = [
        ("IDEN", "\x1f".join(["IDEN", "1", *given.values()]).encode()),
        *[("CONF", conformance)] * bool(conformance),
    ]
    return made.add("IDEN", "IDEN", ddf(fields, [record]))


def conforming(profile):
    made = Handmade()
    made.profile, made.has_readme = profile, True
    identified(made).plain("DDSH", SCHEMA).plain("DDOM", DOMAIN).plain("DDDF", DEFINITION)
    for tag in ("DQHL", "DQPA", "DQAA", "DQLC", "DQCG"):
        made.plain(tag, {"COMT": "None."})
    made.plain("STAT", {"MNRF": "XREF", "NREC": 1}).plain("CATX", {"NAM1": "IREF", "NAM2": "*"})
    made.attributes("AP01", "N", "(I(2))", "12").objects("NE01", {**AT, "ATID": "AP01#1"})
    if profile is POINT:
        return made.plain("CATS", {"NAME": "*"})
    return (
        made.objects("LE01", CHAIN)
        .objects("NO01", {"SADR": [(0, 0)]})
        .objects("PC01", {"OBRP": "PW"}, {})
    )


def edited(name, old, new):
    def edit(made):
        assert old in made.files[name]
        made.files[name] = made.files[name].replace(old, new)

    return edit


def dropped(name):
    return lambda made: (made.files.pop(name), made.tags.pop(name))


def relabelled(made):
    made.attributes("AP01", "SELECT", "(I(2))", "12").plain("DDSH", {**SCHEMA, "ATLB": "SELECT"})
    made.plain("DDDF", {**DEFINITION, "EALB": "SELECT"})


def short_record(made):
    records = [[("DQHL", b"DQHL     %dabc" % n)] for n in (1, 2, 3)]
    data = ddf({"DQHL": ("MODN!RCID!COMT", "(A(4),I(6),A)")}, records, True)
    made.files["DQHL"] = data.replace(b"2abc", b"2a")


def two_color_tables(made):
    identified(made, PRID="SDTS POINT PROFILE/D").plain("SYRP", {"CLDX": 1})
    made.plain("CLRX", {"RED": 1}).plain("CLRX", {"RED": 1}, name="CLR2").plain(
        "CATX", {"NAM1": "IREF", "NAM2": "NE01"}
    )


def points(made, fields, *record):
    return made.add(
        "NP01", "PNTS", ddf({"PNTS": HEAD, **fields}, [[("PNTS", b"NP01     1NP"), *record]])
    )


def overlapping(made):
    inner = {**CHAIN, "PIDL": "PC01#3", "SADR": [(0, 0), (8, 1), (1, 8), (0, 0)]}
    made.objects("LE01", CHAIN, inner).objects("PC01", {"OBRP": "PW"}, {}, {})


XY = {"SADR": ("X!Y", "(2B(32))")}
CASES = [
    ("module-missing", POINT, lambda m: m.files.pop("DQHL")),
    ("module-unreadable", POINT, lambda m: m.add("DQHL", "DQHL", b"junk")),
    ("file-cut", POINT, lambda m: m.add("DQHL", "DQHL", m.files["DQHL"][:-3])),
    ("bad-record", POINT, edited("DQHL", b"DQHL\x1f1", b"DQHL\x1fx")),
    ("record-length", POINT, short_record),
    ("line-ends-repaired", POINT, lambda m: edited("DQHL", b"\n", b"\r\n")(m.plain("DQHL", {"COMT": "a\nb"}))),
    ("duplicate-id", POINT, lambda m: m.objects("NP01", AT, {**AT, "RCID": 1})),
    ("format-controls", POINT, edited("DQHL", b"(A,I,1A)", b"(A,I,1z)")),
    ("field-length", POINT, lambda m: m.attributes("AP01", "N", "(I(2))", "12", "123")),
    ("undescribed-field", POINT, lambda m: points(m, XY, ("SADR", bytes(8)), ("ATID", b"AP01     1"))),
    ("module-name-differs", POINT, edited("DQHL", b"DQHL\x1f1", b"DQHX\x1f1")),
    ("mandatory-field", POINT, lambda m: identified(m, None)),
    ("mandatory-field", POINT, lambda m: m.objects("NP01", {})),
    ("mandatory-subfield", POINT, lambda m: identified(m, TITL="")),
    ("forbidden-field", CADD, lambda m: m.objects("LS01", {"SNID": "NO01#1", "SADR": SQUARE})),
    ("subfield-type", POINT, lambda m: m.plain("STAT", {"MNRF": "XREF", "NREC": "one"})),
    ("domain", POINT, lambda m: identified(m, b"Y\x1fY\x1fY\x1fN\x1f1\x1f9")),
    ("reference-type", POINT, lambda m: m.objects("NP01", {**AT, "ATID": "NE01#1"})),
    ("dangling-reference", POINT, lambda m: m.objects("NP01", {**AT, "ATID": "AP01#2"})),
    ("required-module", POINT, dropped("XREF")),
    ("module-not-listed", POINT, lambda m: m.tags.pop("DQHL")),
    ("catalog-type", POINT, lambda m: m.tags.update(NE01="LINE")),
    ("unknown-module-name", POINT, lambda m: m.plain("CATX", {"NAM1": "NE09", "NAM2": "IREF"})),
    ("statistics", POINT, lambda m: m.plain("STAT", {"MNRF": "NE01", "NREC": 2})),
    ("statistics", POINT, lambda m: m.plain("STAT", {"MNRF": "NE01", "NREC": 1, "NSAD": 5})),
    ("conformance", POINT, lambda m: identified(m, b"N\x1fN\x1fN\x1fN\x1f1\x1f4")),
    ("no-crs", POINT, lambda m: m.plain("XREF", {"RSNM": "UTM", "HDAT": "NAS", "ZONE": "99"})),
    ("no-scale", POINT, lambda m: m.iref(SFAX=0)),
    ("iref-ambiguous", POINT, lambda m: m.iref("IRE2").plain("CATX", {"NAM1": "DQLC", "NAM2": "AP01"})),
    ("address-format", POINT, lambda m: points(m, {"SADR": ("X!Y", "(2B(16))")}, ("SADR", bytes(4)))),
    ("attribute-label", POINT, relabelled),
    ("not-a-number", POINT, lambda m: m.attributes("AP01", "N", "(I(2))", "ab")),
    ("schema-missing", POINT, lambda m: m.plain("DDSH")),
    ("schema-stray", POINT, lambda m: m.plain("DDSH", SCHEMA, {**SCHEMA, "ATLB": "M"})),
    ("schema-format", POINT, lambda m: m.plain("DDSH", {**SCHEMA, "FMT": "R"})),
    ("schema-length", POINT, lambda m: m.plain("DDSH", {**SCHEMA, "MXLN": 1})),
    ("definition-missing", POINT, dropped("DDDF")),
    ("value-domain", POINT, lambda m: m.attributes("AP01", "N", "(I(2))", "51")),
    ("one-vertex", CADD, lambda m: m.objects("LS01", AT)),
    ("bad-arc", CADD, lambda m: m.objects("AC01", {"ARAD": [(0, 0), (1, 0), (0, 9)]})),
    ("broken-path", CADD, lambda m: m.objects("LS01", {"SADR": SQUARE[:3]}).objects("RS01", {"LAID": "LS01#1"})),
    ("polygon-not-closed", CADD, lambda m: m.objects("PC01", {"OBRP": "PW"}, {}, {})),
    ("composite-loop", CADD, lambda m: m.objects("FF01", {"FRID": "FF01#1"})),
    ("node-mismatch", CADD, lambda m: m.objects("NO01", AT)),
    ("invalid-polygon", CADD, lambda m: m.objects("LE01", {**CHAIN, "SADR": [(0, 0), (9, 0), (1, 9), (5, 9), (0, 0)]})),
    ("polygon-overlap", CADD, overlapping),
    ("area-point-outside", CADD, lambda m: m.objects("NA01", {"SADR": [(20, 20)], "ARID": "PC01#2"})),
    ("profile-identification", CADD, lambda m: identified(m, PRVS="VERSION 2")),
    ("module-count", POINT, dropped("DQPA")),
    ("module-count", POINT, lambda m: m.plain("FONT", {"FNTN": "Arial"})),
    ("module-count", CADD, lambda m: m.plain("CATS", {"NAME": "*"})),
    ("module-name", CADD, lambda m: m.plain("CLRX", {"RED": 1})),
    ("file-name", POINT, lambda m: setattr(m, "prefix", "LONGER")),
    ("object-not-permitted", POINT, lambda m: m.objects("NN01", AT)),
    ("required-object", CADD, lambda m: (dropped("NE01")(m), m.objects("NP01", AT))),
    ("mixed-objects", POINT, lambda m: m.objects("NP01", AT, {**AT, "OBRP": "NE"})),
    ("record-order", POINT, lambda m: m.objects("NP01", {**AT, "RCID": 2}, {**AT, "RCID": 1})),
    ("field-order", POINT, lambda m: m.objects("NP01", {"ATID": "AP01#1", **AT})),
    ("coordinate-format", CADD, lambda m: m.iref(HFMT="BUI32")),
    ("axis-labels", POINT, lambda m: m.iref(XLBL="LONGITUDE")),
    ("reference-system", POINT, lambda m: identified(m, b"Y\x1fY\x1fY\x1fN\x1f3\x1f4").plain("XREF", {"RSNM": "UNSP"})),
    ("null-scheme", POINT, lambda m: m.attributes("AP01", "N", "(I(2))", "??")),
    ("shared-attributes", POINT, lambda m: m.objects("NP01", *[{**AT, "ATID": "AP01#1"}] * 2)),
    ("label-text", POINT, lambda m: m.objects("NL01", AT)),
    ("topological-pointer", POINT, lambda m: (m.objects("NP01", {**AT, "ARID": "XX01#1"}), m.listings.append({"NAME": "XX01", "TYPE": "?", "EXTR": "Y"}))),
    ("empty-composite", POINT, lambda m: m.objects("FF01", {})),
    ("authority-length", POINT, lambda m: m.plain("DDDF", {**DEFINITION, "AUTH": "NINE LONG"})),
    ("index-reference", POINT, two_color_tables),
    ("spatial-domain-catalog", POINT, lambda m: m.plain("CATS", {"NAME": "AP01"})),
    ("external-dictionary", POINT, lambda m: m.listings.append({"NAME": "MDEF", "TYPE": "DDDF", "EXTR": "Y"})),
    ("readme", POINT, lambda m: setattr(m, "has_readme", False)),
    ("universe", CADD, lambda m: m.objects("PC01", {"OBRP": "PW", "ATID": "AP01#1"}, {})),
    ("universe", CADD, lambda m: m.objects("LE01", {**CHAIN, "PIDR": "PC01#3"}).objects("PC01", {"RCID": 2}, {"RCID": 3, "OBRP": "PW"})),
    ("area-point-attributes", CADD, lambda m: m.objects("NA01", {**AT, "ATID": "AP01#1"})),
]  # fmt: skip


def findings_of(made, folder):
    made.write(folder)
    if made.has_readme:
        (folder / "README").write_text("A test.")
    return sdts_ogr.validate(folder)


@pytest.mark.parametrize("profile", [POINT, CADD], ids=lambda profile: profile.key)
def test_the_unbroken_transfers_conform(tmp_path, profile):
    assert findings_of(conforming(profile), tmp_path) == []


@pytest.mark.parametrize(("code", "profile", "change"), CASES, ids=[case[0] for case in CASES])
def test_rule(tmp_path, code, profile, change):
    made = conforming(profile)
    change(made)
    findings = [each for each in findings_of(made, tmp_path) if each.severity != "note"]
    assert codes(findings) == {code}, findings
    assert all(each.clause and each.file.startswith(str(tmp_path)) for each in findings)


def test_every_rule_has_a_case_and_is_in_the_docs():
    source = "".join(path.read_text() for path in (ROOT / "sdts_ogr" / "validator").glob("*.py"))
    declared = {*RULES, *re.findall(r'audit\.add\(\s*"([a-z-]+)"', source)}
    tested = {case[0] for case in CASES}
    assert declared - tested == {
        "unknown-module",
        "unknown-field",
        "dictionary-absent",
        "profile-unknown",
    }
    page = (ROOT / "docs" / "validation.md").read_text()
    assert [code for code in declared | tested if f"`{code}`" not in page] == []


def errors(name):
    findings = sdts_ogr.validate(real(name))
    return {(each.file[-8:-4].upper(), each.code) for each in findings if each.severity == "error"}


@pytest.mark.parametrize("name", SOUND_DLGS)
def test_a_dlg_has_no_error_but_its_schema(name):
    is_damaged = "concord" in name or "anacapa" in name
    assert errors(name) == ({("DDSH", "record-length")} if is_damaged else set())


def test_the_other_real_flaws():
    assert errors("grass-fld1") == {("LE01", "format-controls"), ("DDOM", "format-controls")}
    assert errors("tiger-2500") == {
        ("FF02", "dangling-reference"),
        ("STAT", "bad-record"),
        ("DDOM", "bad-record"),
    }
    assert {("CATD", "module-missing"), ("PC01", "polygon-not-closed")} < errors(
        "dlg-martin-point-cut"
    )
    assert ("CATD", "module-missing") in errors("dem-no-cells")
    assert errors("dem-8821") == errors("mdd-dlg3") == set()
