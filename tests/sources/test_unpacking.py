import bz2
import gzip
import io
import lzma
import tarfile
import tracemalloc

import pytest

import sdts_ogr
from sdts_ogr.sources import File, FileSystem, Location, Survey, archives, members, select_transfer
from tests.converter.sheets import put
from tests.sources.test_forms import tar, zipped
from tests.support import DATA, contents


@pytest.fixture
def files():
    return {path.name: path.read_bytes() for path in (DATA / "stations").glob("*.DDF")}


@pytest.fixture
def little_is_kept(monkeypatch):
    monkeypatch.setattr(archives, "KEPT_UNASKED", 500)
    monkeypatch.setattr(members, "KEPT_UNASKED", 500)
    monkeypatch.setattr(archives, "_KEPT_START", 300)


@pytest.mark.parametrize(("suffix", "module"), [("bz2", bz2), ("xz", lzma)])
def test_bzip2_and_xz(tmp_path, files, suffix, module):
    for name, data in files.items():
        put(tmp_path / "each" / f"{name}.{suffix}", module.compress(data))
    archive = put(tmp_path / f"a.tar.{suffix}", module.compress(tar(files)))
    assert contents(tmp_path / "each") == contents(archive) == contents(DATA / "stations")


@pytest.mark.parametrize("name", ["README", "CTRLXXXX.DDF", "other.tar", "other.zip"])
def test_a_member_that_is_not_needed_is_not_kept(tmp_path, files, monkeypatch, name):
    monkeypatch.setattr(archives, "KEPT_UNASKED", 1 << 20)
    monkeypatch.setattr(members, "KEPT_UNASKED", 1 << 20)
    padding = bytes(24 << 20)
    padding = tar({"padding": padding}) if name.endswith("tar") else padding
    padding = zipped({"a": b""}) + padding if name.endswith("zip") else padding
    archive = put(tmp_path / "a.tar.gz", gzip.compress(tar({**files, name: padding}), 1))
    tracemalloc.start()
    try:
        found = archives.Unpacking(archives.Budget("a")).files_in(FileSystem().file(str(archive)))
        assert len(list(found)) >= len(files)
        assert tracemalloc.get_traced_memory()[1] < 12 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.usefixtures("little_is_kept")
def test_a_large_module_is_unpacked_when_it_is_read(tmp_path, files):
    files = {
        f"{name}.gz" if "NE01" in name else name: gzip.compress(data) if "NE01" in name else data
        for name, data in files.items()
    }
    archive = put(tmp_path / "a.tgz", tar({"b.zip": zipped(files)}, "w:gz"))
    assert contents(archive) == contents(DATA / "stations")
    packed, plain = (
        select_transfer(str(each), FileSystem()) for each in (archive, DATA / "stations")
    )
    assert all(
        packed.files[stem][0].digest() == own[0].digest() for stem, own in plain.files.items()
    )


def test_a_vast_name_in_a_tar_is_refused(tmp_path, files):
    archive = put(tmp_path / "a.tgz", tar({**files, "n" * (5 << 20): b""}, "w:gz"))
    with pytest.raises(sdts_ogr.DataError, match="limit"):
        sdts_ogr.open(archive)


def test_transfers_are_named_and_chosen_with_either_slash():
    def location(folder):
        return Location(folder, "RD01", {"RD01CATD": [File.in_memory(folder, b"")]})

    east, west = location("C:\\maps\\ma\\east"), location("C:\\maps\\ma\\west.zip/roads")
    found = Survey("C:\\maps", [east, west])
    with pytest.raises(sdts_ogr.DataError, match=r"transfers: east/RD01, west\.zip/roads/RD01\."):
        found.select()
    assert (found.select("east"), found.select("west.zip\\roads\\rd01")) == (east, west)


def test_long_padding_after_a_tar_is_no_header(tmp_path, files):
    archive = put(tmp_path / "a.tgz", gzip.compress(tar(files, "w") + bytes(6 << 20)))
    assert len(sdts_ogr.open(archive)["NE01"]) > 0


def sparse_tar(folder, files, hole):
    """Pack a transfer whose points are followed by a hole, in GNU's sparse format 0.1."""
    archive = folder / "a.tar"
    with tarfile.open(archive, "w", format=tarfile.PAX_FORMAT) as packer:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            if name.endswith("NE01.DDF"):
                entry.pax_headers = {
                    "GNU.sparse.size": str(len(data) + hole),
                    "GNU.sparse.map": f"0,{len(data)}",
                }
            packer.addfile(entry, io.BytesIO(data))
    return archive


def test_a_sparse_member_is_read(tmp_path, files):
    archive = sparse_tar(tmp_path, files, hole=100_000)
    assert contents(archive) == contents(DATA / "stations")


def test_the_holes_of_a_sparse_member_count_toward_the_limit(tmp_path, files):
    with pytest.raises(sdts_ogr.DataError, match="which is the limit"):
        sdts_ogr.open(sparse_tar(tmp_path, files, hole=1 << 40))
