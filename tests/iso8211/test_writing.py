import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdts_ogr import iso8211
from sdts_ogr.arrays import ByteStrings
from sdts_ogr.iso8211 import FieldData, Format

TEXT = st.binary(max_size=12).map(lambda raw: raw.translate(None, b"\x1e\x1f"))
ROW = st.tuples(TEXT, st.binary(min_size=4, max_size=4))


def written(records):
    rows = [row for record in records for row in record]
    subfields = [
        ("T", Format("A"), ByteStrings.of([row[0] for row in rows])),
        ("B", Format("B", 4), ByteStrings.of([row[1] for row in rows])),
    ]
    counts = np.array([len(record) for record in records], np.int64)
    return iso8211.write("T", [FieldData("TEST", "TEST", subfields, counts, True)], len(records))


def read_back(data):
    file = iso8211.read(data)
    rows, records = file.rows("TEST"), [[] for _ in range(len(file))]
    for record, *row in zip(rows.records, rows["T"].to_list(), rows["B"].to_list()):
        records[record].append(tuple(row))
    return records, file.flaws


def test_bytes_worked_out_by_hand():
    field = FieldData("TEST", "NAME", [("N", Format("I", 2), ByteStrings.of([b" 7", b"42"]))])
    assert iso8211.write("T", [field], 2) == (
        b"001052L   0600049   2204" b"0000080000012808TEST2036\x1e"
        b"0000;&T\x1e" b"0100;&DDF RECORD IDENTIFIER\x1e" b"1600;&NAME\x1fN\x1f(I(2))\x1e"
        b"00047 R     00037   1104" b"000170TEST37\x1e" b"     1\x1e 7\x1e"
        b"     2\x1e42\x1e"
    )  # fmt: skip


@given(st.lists(st.lists(ROW, max_size=3), max_size=8))
def test_any_records_come_back(records):
    assert read_back(written(records)) == (records, [])


@given(st.lists(st.lists(ROW, min_size=1, max_size=3), min_size=1, max_size=8), st.data())
def test_a_cut_file_gives_only_true_records(records, data):
    whole = written(records)
    kept, _ = read_back(whole[: data.draw(st.integers(int(whole[:5]), len(whole) - 1))])
    assert kept == records[: len(kept)]
    assert len(kept) < len(records)


def test_a_long_record_states_no_length():
    records = [[(b"x" * 10, b"abcd")] * 9000] * 2
    assert written(records).count(b"00000 D") == 2
    assert read_back(written(records)) == (records, [])


@given(st.lists(st.integers(-(2**63), 2**63 - 1), min_size=1, max_size=40))
def test_integers_are_written_as_python_writes_them(numbers):
    digits = iso8211.decimal_digits(np.array(numbers, np.int64), 20)
    assert digits.tobytes() == b"".join(b"%20d" % number for number in numbers)


@pytest.mark.parametrize("varying", [0, 5, 6, 7, 20])
def test_batches_of_records_give_the_same_bytes(monkeypatch, varying):
    texts = [b"x" * (number % 4) if number < varying else b"last" for number in range(20)]
    counts = np.array([number % 3 if number < varying else 1 for number in range(20)])
    pairs = ByteStrings.repeated(b"ab", counts.sum())
    fields = [
        FieldData("TEXT", "TEXT", [("WORD", Format("A"), ByteStrings.of(texts))]),
        FieldData("LIST", "LIST", [("PAIR", Format("A", 2), pairs)], counts, repeats=True),
    ]
    whole = iso8211.write("TEST", fields, count=20)
    monkeypatch.setattr("sdts_ogr.iso8211.writer._BATCH", 3)
    assert iso8211.write("TEST", fields, count=20) == whole
    assert iso8211.read(whole).rows("TEXT")["WORD"].to_list() == texts
