"""Installation as a user does it: outside the checkout, in a clean home, with no variable set."""

import shutil
import sys

import pytest

from tests.support import COMMAND, DATA, ROOT, require, run

OTHER_DRIVER = """# gdal: DRIVER_NAME = "OTHER"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DCAP_VECTOR = "YES"
"""


@pytest.fixture
def user(tmp_path):
    require(shutil.which("ogr2ogr") and shutil.which("qgis"), "gdal-bin and qgis")
    (tmp_path / "home").mkdir()
    environment = {"HOME": str(tmp_path / "home"), "PATH": "/usr/bin:/bin"}
    return lambda *command, **options: run(*command, env=environment, cwd=tmp_path, **options)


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
    assert "PySDTS: before" in user(command, "install").stderr
    assert "`PySDTS'" in user("ogrinfo", "-ro", DATA / "stations").stdout
    report = user(command, "doctor").stdout
    assert all(f"ok        {host}" in report for host in ("ogr2ogr", "pyogrio", "osgeo", "QGIS"))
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
