import pytest

from tests import fuzz


@pytest.mark.long
def test_only_our_own_errors_escape(tmp_path):
    transfers, inputs = fuzz.seeds(tmp_path), fuzz.sources(tmp_path)
    assert len(transfers) >= 5
    for seed in range(150):
        fuzz.try_case(seed, transfers, inputs)
