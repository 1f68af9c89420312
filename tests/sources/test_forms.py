"""Each form in which people have a transfer gives the layers of the clean one."""

import gzip
import io
import tarfile
import zipfile

import pytest

import sdts_ogr
from tests.support import cli, codes, contents, copy_real, gdal, real

NAME = "dlg-concord-rr"


def tar(files, mode="w"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=mode) as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return stream.getvalue()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def renamed(rename):
    return lambda files: {rename(name): data for name, data in files.items()}


def without(module):
    return lambda files: {name: data for name, data in files.items() if module not in name}


def continued(files):
    data = files["RR01LE01.DDF"]
    header = end = int(data[:5])
    for _ in range(10):
        end += int(data[end : end + 5])
    return {**files, "RR01LE01.DDF": data[:end], "RR01LE01.DDG": data[:header] + data[end:]}


FORMS = {
    "member": (dict, "RR01NO01.DDF"),
    "folder": (dict, ""),
    "tar": (lambda f: {"a.tar": tar(f)}, "a.tar"),
    "tar.gz": (lambda f: {"a.tar.gz": tar(f, "w:gz")}, "a.tar.gz"),
    "tgz with a folder": (
        lambda f: {"a.tgz": tar(renamed("in/side/{}".format)(f), "w:gz")},
        "a.tgz",
    ),
    "zip": (lambda f: {"a.zip": zipped(f)}, "a.zip"),
    "archive in archive": (lambda f: {"a.zip": zipped({"b.tar.gz": tar(f, "w:gz")})}, "a.zip"),
    "gzipped members": (
        lambda f: {f"{n}.gz": gzip.compress(d) for n, d in f.items()},
        "RR01CATD.DDF.gz",
    ),
    "mangled suffix": (lambda f: {"a_sdts_tar(1).tar": tar(f, "w:gz")}, "a_sdts_tar(1).tar"),
    "unpacked by the browser": (lambda f: {"a.tar.gz": tar(f)}, "a.tar.gz"),
    "lower case": (renamed(str.lower), "rr01catd.ddf"),
    "mixed case": (renamed(str.title), ""),
    "CD-ROM": (renamed("{};1".format), "RR01CATD.DDF;1"),
    "changed prefix": (renamed(lambda name: name.replace("RR01", "RAILS")), "RAILSCATD.DDF"),
    "macOS litter": (lambda f: {**f, **{f"._{n}": b"\0\5\26\7" * 99 for n in f}}, ""),
    "continued": (continued, ""),
    "no schema": (without("DDSH"), ""),
    "NUL padding": (lambda f: {n: d + b"\0" * 300 for n, d in f.items()}, ""),
    "Ctrl-Z": (lambda f: {n: d + b"\x1a" for n, d in f.items()}, ""),
    "CR LF": (lambda f: {n: d.replace(b"\n", b"\r\n") for n, d in f.items()}, ""),
}


@pytest.fixture
def files():
    return {path.name: path.read_bytes() for path in real(NAME).glob("*.DDF")}


def store(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


@pytest.mark.parametrize("form", FORMS)
def test_form(tmp_path, files, form):
    change, name = FORMS[form]
    source = store(tmp_path / "mes données 1", change(files)) / name
    assert contents(source) == contents(real(NAME))


@pytest.mark.long
@pytest.mark.hosts
@pytest.mark.parametrize("form", FORMS)
def test_form_through_gdal(tmp_path, files, form):
    change, name = FORMS[form]
    source = store(tmp_path / "mes données 1", change(files)) / name
    done = gdal("ogrinfo", "-ro", "-so", source, "PC01", "--config", "GDAL_SKIP", "OGR_SDTS")
    assert "`PySDTS'" in done.stdout
    assert "Feature Count: 9" in done.stdout


def test_no_catalog(tmp_path, files):
    assert contents(store(tmp_path, without("CATD")(files))) == contents(real(NAME))


@pytest.mark.parametrize(
    "path", ["/vsitar/{}/a.tar.gz", "/vsitar/{}/a.tar.gz/RR01LE01.DDF", "/vsizip/{}/a.zip"]
)
@pytest.mark.long
@pytest.mark.hosts
def test_virtual_paths(tmp_path, files, path):
    source = path.format(store(tmp_path, {"a.tar.gz": tar(files, "w:gz"), "a.zip": zipped(files)}))
    assert contents(source) == contents(real(NAME))
    assert "Feature Count: 41" in gdal("ogrinfo", "-ro", "-so", source, "LE01").stdout


def test_several_transfers_are_listed_and_can_be_chosen(tmp_path, files):
    store(tmp_path, files)
    copy_real("dlg-anacapa-bd", tmp_path)
    with pytest.raises(sdts_ogr.DataError, match=r"BD01, RR01.*TRANSFER=BD01"):
        sdts_ogr.open(tmp_path)
    assert len(sdts_ogr.open(tmp_path, transfer="rr01")["LE01"]) == 41
    assert len(sdts_ogr.open(tmp_path / "BD01LE01.DDF")["LE01"]) == 12


def test_line_ends_that_cannot_be_undone_name_the_cure(tmp_path, files):
    files["RR01LE01.DDF"] = files["RR01LE01.DDF"].replace(b"\n", b"\r\n")[:-9] + b"\r\n"
    findings = sdts_ogr.open(store(tmp_path, files))["LE01"].findings
    assert "line-ends" in codes(findings)
    assert any("Unpack the original archive" in finding.message for finding in findings)


def test_a_cut_archive_is_an_error(tmp_path, files):
    store(tmp_path, {"a.tar.gz": tar(files, "w:gz")[:9000]})
    assert "a.tar.gz" in cli("convert", tmp_path / "a.tar.gz", tmp_path / "a.gpkg", status=1).stderr


def test_a_catalog_cannot_reach_outside(tmp_path, made):
    made.objects("NE01", {"SADR": [(1, 2)]})
    (tmp_path / "SECRET.DDF").write_bytes(made.files.pop("NE01"))
    del made.tags["NE01"]
    for name, path in (("NE01", "../SECRET.DDF"), ("NE02", tmp_path / "SECRET.DDF")):
        made.listings.append({"NAME": name, "TYPE": "Point-Node", "FILE": path})
    transfer = sdts_ogr.open(made.write(tmp_path / "in"))
    assert not list(transfer)
    assert codes(transfer.findings) == {"module-missing"}


def test_a_second_open_decodes_again_only_after_a_change(tmp_path, made):
    made.objects("NE01", {"SADR": [(1, 2)]}).write(tmp_path)
    assert sdts_ogr.open(tmp_path)["NE01"] is sdts_ogr.open(tmp_path)["NE01"]
    made.objects("NE01", {"SADR": [(1, 2)]}, {"SADR": [(3, 4)]}).write(tmp_path)
    assert len(sdts_ogr.open(tmp_path)["NE01"]) == 2
