"""Installation as a user does it: outside the checkout, in a clean home, with no variable set."""

import os
import shutil
import sys

import pytest

from tests.support import COMMAND, DATA, FIRST_GDAL_WITHOUT_SDTS, ROOT, gdal_version, require, run

OTHER_DRIVER = """# gdal: DRIVER_NAME = "OTHER"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DCAP_VECTOR = "YES"
"""


@pytest.fixture
def user(tmp_path):
    require(shutil.which("ogr2ogr") and shutil.which("qgis"), "gdal-bin and qgis")
    (tmp_path / "home").mkdir()
    environment = {"HOME": str(tmp_path / "home"), "PATH": "/usr/bin:/bin"}

    def as_user(*command, status=0, **variables):
        return run(*command, env={**environment, **variables}, cwd=tmp_path, status=status)

    return as_user


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files of the working tree, committed in a new repository."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("sdts_ogr", "plugin"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        run("git", *arguments, cwd=folder)
    return folder


@pytest.mark.long
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_from_a_fresh_environment(tmp_path, user, repository, way):
    package = f"git+file://{repository}"
    if way == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, repository)
        package = next(tmp_path.glob("*.whl"))
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        tmp_path / "env/bin/python",
        "install",
        "--no-compile",
        package,
    )
    command = tmp_path / "env" / "bin" / "sdts-ogr"

    assert "Run: sdts-ogr install" in user(command, "doctor", status=1).stdout
    said = user(command, "install").stderr
    assert ("PySDTS: before" in said) == (gdal_version() < FIRST_GDAL_WITHOUT_SDTS)
    assert "not UTF-8" in said
    assert "`PySDTS'" in user("ogrinfo", "-ro", DATA / "stations").stdout
    report = user(command, "doctor").stdout
    assert all(f"ok        {host}" in report for host in ("ogr2ogr", "pyogrio", "osgeo", "QGIS"))
    assert report.count("offers vectors, rasters and writing") == 4
    report = user(command, "doctor", PYSDTS_SLOTS="NO").stdout
    assert report.count("offers vectors only, as PYSDTS_SLOTS is NO") == 4
    user("ogr2ogr", "-f", "PySDTS", "valley.zip", DATA / "mill-valley.geojson")
    assert "LE01" in user("ogrinfo", "-ro", "valley.zip").stdout
    assert (
        "sdts-ogr[cad]"
        in user(command, "encode", DATA / "site.dxf", "o", "--profile", "cadd", status=1).stderr
    )
    user(command, "uninstall")
    user("ogrinfo", "-ro", DATA / "stations", status=1)
    assert not list((tmp_path / "home").glob(".gdal/*"))


def test_other_settings_and_drivers_are_kept(tmp_path, user):
    (tmp_path / "drivers").mkdir()
    (tmp_path / "drivers" / "ogr_other.py").write_text(OTHER_DRIVER)
    settings = tmp_path / "home" / ".gdal" / "gdalrc"
    settings.parent.mkdir()
    before = (
        f"# mine\n[configoptions]\nGDAL_PYTHON_DRIVER_PATH={tmp_path}/drivers\nA=b\n[credentials]"
    )
    settings.write_text(before)
    assert str(settings) in user(COMMAND, "install").stderr
    installed = settings.read_text()
    assert "nothing was changed" in user(COMMAND, "install").stderr
    assert settings.read_text() == installed
    formats = user("ogrinfo", "--formats").stdout
    assert ("OTHER" in formats, "PySDTS" in formats) == (True, True)
    settings.write_text(installed.replace("A=b", "A=c"))
    user(COMMAND, "uninstall")
    assert settings.read_text() == before.replace("A=b", "A=c")


def test_the_way_round_a_name_that_is_not_utf8(tmp_path, user):
    user(COMMAND, "install")
    name = os.fsdecode(b"caf\xe9.gpkg")
    user("ogr2ogr", name, DATA / "mill-valley.geojson", GDAL_PYTHON_DRIVER_PATH="none")
    assert (tmp_path / name).is_file()
