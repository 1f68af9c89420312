import struct

import pytest

from sdts_ogr import iso8211
from sdts_ogr.errors import DataError, LimitError
from sdts_ogr.iso8211 import Damage
from tests.handmade import ddf


def table(data, tag="TEST"):
    file = iso8211.read(data)
    rows = file.rows(tag)
    return list(zip(rows.records.tolist(), *(rows[n].to_list() for n in rows.description.labels)))


def file_of(labels, form, *areas, **options):
    return ddf({"TEST": (labels, form)}, [[("TEST", area)] for area in areas], **options)


def test_the_example_record_of_a_real_dlg():
    fields = {"PNTS": ("MODN!RCID!OBRP", "(A(4),I(6),A(2))"), "SADR": ("X!Y", "(2B(32))")}
    first = b"00078 R     00049   220400010700PNTS1307SADR0920\x1e     1\x1eNP01     1NP\x1e"
    second = b"     2\x1eNP01     2NP\x1e"
    data = ddf(fields, []) + first + struct.pack(">2i", 30, -31) + b"\x1e"
    file = iso8211.read(data + second + struct.pack(">2i", 0x1E1F1E1F, 7) + b"\x1e")
    assert file.rows("SADR")["X"].binary("i").tolist() == [30, 0x1E1F1E1F]
    assert file.rows("SADR")["Y"].binary("i").tolist() == [-31, 7]
    assert not file.flaws


@pytest.mark.parametrize(
    ("labels", "form", "area", "rows"),
    [
        ("A!B", "(A,I)", b"x\x1f12", [(b"x", b"12")]),
        ("A!B", "(2A)", b"\x1f", [(b"", b"")]),
        ("A!B", "(A(2),A)", b"xyz", [(b"xy", b"z")]),
        ("A!B", "(A(,),A)", b"x,y", [(b"x", b"y")]),
        ("A!B", "(A(1),X(2),A(1))", b"x..y", [(b"x", b"y")]),
        ("*A!B", "((A(1),I(1)))", b"x1y2", [(b"x", b"1"), (b"y", b"2")]),
        ("X!Y", "(2R)", b"1\x1f2\x1f3\x1f4", [(b"1", b"2"), (b"3", b"4")]),
        ("X!Y", "(2(2B(8)))", b"abcd", [(b"a", b"b"), (b"c", b"d")]),
        ("C!D*X!Y", "(2(2B(8)))", b"abcd", [(b"a", b"b"), (b"c", b"d")]),
        ("M!R!O", "(A(4),I(6),2(4))", b"LE01     1LE", [(b"LE01", b"     1", b"LE")]),
        ("NAME      !B", "(A(1),A(1))", b"xy", [(b"x", b"y")]),
    ],
)
def test_formats_and_the_quirks_of_real_ones(labels, form, area, rows):
    assert table(file_of(labels, form, area)) == [(0, *row) for row in rows]


def test_a_record_over_99999_bytes():
    data = file_of("A", "(A)", b"x" * 150_000, b"y")
    assert b"00000 D" in data
    assert table(data) == [(0, b"x" * 150_000), (1, b"y")]


@pytest.mark.parametrize("padding", [b"^" * 500, b"\0" * 77, b"\x1a"])
@pytest.mark.parametrize("dropped", [False, True])
def test_padding_is_no_record(padding, dropped):
    data = file_of("A", "(A(1))", b"x", b"y", drop_leaders=dropped) + padding
    assert table(data) == [(0, b"x"), (1, b"y")]
    assert not iso8211.read(data).flaws


def test_reading_goes_on_after_a_damaged_record():
    data = file_of("A", "(A)", b"one", b"two", b"three")
    start = data.rindex(b" D ", 0, data.index(b"two"))
    data = data[: start - 5] + b"?????" + data[start:]
    assert [row[1] for row in table(data)] == [b"one", b"three"]
    assert [flaw.damage for flaw in iso8211.read(data).flaws] == [Damage.UNREADABLE]


@pytest.mark.parametrize("data", [b"", b"hello", file_of("A", "(A)")[:50]])
def test_a_bad_header_is_an_error(data):
    with pytest.raises(DataError):
        iso8211.read(data)


@pytest.mark.parametrize("form", ["(999999999A)", "(999(999(999A)))", "(" * 40 + "A" + ")" * 40])
def test_explosive_formats_are_refused(form):
    with pytest.raises(LimitError):
        iso8211.read(file_of("A", form))


def test_a_descriptive_record_may_run_on_beyond_its_stated_size():
    data = file_of("N", "(I(4))", b"   7")
    understated = b"%05d" % (int(data[:5]) - 9) + data[5:]
    assert table(understated) == [(0, b"   7")]
