from tests import fuzz


def test_only_our_own_errors_escape(tmp_path):
    transfers = fuzz.seeds(tmp_path)
    assert len(transfers) >= 4
    for seed in range(100):
        fuzz.try_case(seed, transfers)
