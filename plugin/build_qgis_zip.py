"""Build the QGIS plugin's ZIP. Needs nothing but Python: `python3 build_qgis_zip.py OUT.zip`."""

from __future__ import annotations

import re
import sys
import zipfile
from pathlib import Path

PLUGIN = Path(__file__).resolve().parent
PACKAGE = PLUGIN.parent / "sdts_ogr"


def build(output: Path) -> None:
    """Pack the plugin with the package and the driver's stub."""
    files = {path.name: path for path in (PLUGIN / "qgis").iterdir() if path.is_file()}
    files["LICENSE"] = PLUGIN.parent / "LICENSE"
    files["lib/sdts_ogr/plugin/ogr_PySDTS.py"] = PLUGIN / "ogr_PySDTS.py"
    for path in (*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.tsv")):
        files[f"lib/{path.relative_to(PLUGIN.parent).as_posix()}"] = path
    (version,) = re.findall(rb'__version__ = "(.*)"', (PACKAGE / "version.py").read_bytes())
    output.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in sorted(files.items()):
            data = path.read_bytes()
            data = data.replace(b"{version}", version) if name == "metadata.txt" else data
            archive.writestr(f"sdts_qgis/{name}", data)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
    print(f"Wrote {sys.argv[1]}. In QGIS: Plugins, Manage and Install Plugins, Install from ZIP.")
