import errno

import pytest

from sdts_ogr import staging


def test_staging_adds_little_to_the_length_of_a_path(tmp_path):
    name = "n" * 200 + ".gpkg"
    with staging.staging(tmp_path, name) as staged:
        assert len(str(staged / name)) - len(str(tmp_path / name)) < 25


@pytest.mark.parametrize("has_locks", [True, False])
def test_two_runs_for_one_name_leave_each_other_alone(tmp_path, monkeypatch, has_locks):
    def no_locks(_):
        raise OSError(errno.ENOLCK, "no locks")

    if not has_locks:
        monkeypatch.setattr(staging, "_lock", no_locks)
    with staging.staging(tmp_path, "a") as first:
        (first / "a").write_text("first")
        with staging.staging(tmp_path, "a") as second:
            (second / "a").write_text("second")
        staging.sweep(tmp_path)
        staging.publish(first, tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "first")]
