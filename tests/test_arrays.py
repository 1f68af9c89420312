import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sdts_ogr.arrays import ByteStrings, KeyIndex, ranges

SMALL = st.integers(-5, 5)


@given(st.lists(st.tuples(SMALL, st.integers(0, 4), st.sampled_from([-1, 1, 9]))))
def test_ranges_with_a_step_for_each(runs):
    starts, counts, steps = np.array(runs, np.int64).reshape(-1, 3).T
    expected = [start + step * each for start, count, step in runs for each in range(count)]
    assert ranges(starts, counts, steps).tolist() == expected


@given(st.lists(st.tuples(st.binary(max_size=5), st.sampled_from([b"", b"ab"]), st.binary())))
def test_strings_are_joined_row_by_row(rows):
    pieces = [ByteStrings.of(row[column] for row in rows) for column in range(3)]
    assert ByteStrings.interleave(pieces).to_list() == [b"".join(row) for row in rows]


@given(st.lists(SMALL) | SMALL.map(lambda first: [*range(first, 4)]), st.lists(SMALL))
def test_keys_are_found_whether_or_not_they_count_up(keys, wanted):
    found = KeyIndex(np.array(keys, np.int64)).positions(np.array(wanted, np.int64))
    assert found.tolist() == [keys.index(key) if key in keys else -1 for key in wanted]
