"""Small files and large ones are read by different steps, which must agree."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdts_ogr import iso8211
from sdts_ogr.iso8211 import delimited, records
from tests.handmade import ddf
from tests.iso8211.test_reading import file_of, table

EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.sampled_from(b" 019DR\x1e\x1f")))


def index_of(data):
    file = iso8211.read(data)
    return {name: array.tolist() for name, array in vars(file.index).items()}, file.flaws


def edited(data, edits):
    """Change, drop or add a few bytes after the descriptive record."""
    start = iso8211.read_header(data).size
    body = bytearray(data[start:])
    for place, dropped, byte in edits[:2]:
        position = int(place * len(body))
        body[position : position + dropped] = [byte]
    return data[:start] + body


@settings(max_examples=400)
@given(EDITS, st.booleans())
def test_every_way_of_finding_records_finds_the_same(edits, drop_leaders):
    rows = [[("ONE", b"%4d" % number), ("TWO", b"00040 D text")] for number in range(6)]
    fields = {"ONE": ("N", "(I(4))"), "TWO": ("T", "(A(12))")}
    data = edited(ddf(fields, rows, drop_leaders), edits)
    with mock.patch.object(records, "index_if_plain", return_value=None):
        one_by_one = index_of(data)
    with mock.patch.object(records, "_FEW_BYTES", 30):
        at_once = index_of(data)
    assert index_of(data) == one_by_one == at_once


def test_text_that_looks_like_a_leader_is_no_record_in_a_large_file():
    texts = [b"%05d D text" % number for number in range(1000)]
    assert table(file_of("T", "(A(12))", *texts)) == list(enumerate(texts))


def test_damage_in_the_middle_of_a_large_file_costs_one_record():
    data = file_of("N", "(I(4))", *(b"%4d" % number for number in range(1000)))
    damaged = data.replace(b"\x1e 500\x1e", b"\x1e 50\x1e")
    assert [int(value) for _, value in table(damaged)] == [*range(500), *range(501, 1000)]
    assert len(iso8211.read(damaged).flaws) == 1


@given(st.lists(st.text("a1\x1f", max_size=9).map(str.encode), min_size=1, max_size=8))
def test_few_delimited_fields_are_split_as_many_are(areas):
    data = file_of("A!B!C", "(A,A(2),A)", *areas)
    few = table(data), iso8211.read(data).rows("TEST").misfits.tolist()
    with mock.patch.object(delimited, "_FEW_FIELDS", 0):
        assert (table(data), iso8211.read(data).rows("TEST").misfits.tolist()) == few


@pytest.mark.parametrize("copies", [1, 50])
@pytest.mark.parametrize(
    ("text", "number"),
    [
        (b"0042", 42),
        (b"    ", None),
        (b"42  ", 42),
        (b" -42", -42),
        (b"4 2 ", None),
        (b" 4 2", None),
    ],
)
def test_integers_among_plain_ones(copies, text, number):
    data = file_of("N", "(I(4))", *[b"   7", text] * copies)
    values, valid = iso8211.read(data).rows("TEST")["N"].integers()
    assert np.where(valid, values, None).tolist() == [7, number] * copies


@pytest.mark.parametrize("copies", [1, 50])
@pytest.mark.parametrize(
    ("text", "number"),
    [(b"-1.5", -1.5), (b"2E2 ", 200), (b"    ", None), (b" nan", None), (b"1.2.", None)],
)
def test_reals_among_plain_ones(copies, text, number):
    data = file_of("N", "(R(4))", *[b" 7.5", text] * copies)
    values, valid = iso8211.read(data).rows("TEST")["N"].reals()
    assert np.where(valid, values, None).tolist() == [7.5, number] * copies
