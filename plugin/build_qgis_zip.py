"""Build the QGIS plugin's ZIP. Needs nothing but Python: `python3 build_qgis_zip.py OUT.zip`."""

from __future__ import annotations

import argparse
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

PLUGIN = Path(__file__).resolve().parent
PACKAGE = PLUGIN.parent / "sdts_ogr"
_WEB_ADDRESS = r"https?://\S+"
ADDRESSES = {
    "repository": _WEB_ADDRESS,
    "tracker": _WEB_ADDRESS,
    "homepage": _WEB_ADDRESS,
    "email": r"[^\s@]+@[^\s@]+",
}
"""What plugins.qgis.org wants to know, with the form of each."""


def build(output: Path, addresses: Mapping[str, str]) -> None:
    """Pack the plugin with the package and the driver's stub."""
    output.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in sorted(_files().items()):
            data = _metadata(path, addresses) if name == "metadata.txt" else path.read_bytes()
            member = zipfile.ZipInfo(f"sdts_qgis/{name}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)


def _files() -> dict[str, Path]:
    files = {path.name: path for path in (PLUGIN / "qgis").glob("[!.]*") if path.is_file()}
    files["LICENSE"] = PLUGIN.parent / "LICENSE"
    files["lib/sdts_ogr/plugin/ogr_PySDTS.py"] = PLUGIN / "ogr_PySDTS.py"
    for pattern in ("*.py", "*.tsv"):
        for path in PACKAGE.rglob(pattern):
            files[f"lib/{path.relative_to(PLUGIN.parent).as_posix()}"] = path
    return files


def _metadata(template: Path, addresses: Mapping[str, str]) -> bytes:
    (version,) = re.findall('__version__ = "(.*)"', (PACKAGE / "version.py").read_text("utf-8"))
    text = template.read_text("utf-8").replace("{version}", version)
    for key, address in addresses.items():
        text += f"{key}={address.replace('%', '%%')}\n"  # The file is read with interpolation.
    return text.encode()


def main() -> None:
    """Build the ZIP that the command line asks for."""
    parser = argparse.ArgumentParser(description="Build the QGIS plugin's ZIP.")
    parser.add_argument("output", type=Path)
    for key in ADDRESSES:
        parser.add_argument(f"--{key}", default="", help="needed only for plugins.qgis.org")
    arguments = vars(parser.parse_args())
    addresses = {key: arguments[key] for key in ADDRESSES if arguments[key]}
    for key, address in addresses.items():
        if not re.fullmatch(ADDRESSES[key], address):
            parser.error(f"--{key}: {address!r} is not an address of that kind.")
    output = arguments["output"]
    build(output, addresses)
    print(f"Wrote {output}. In QGIS: Plugins, Manage and Install Plugins, Install from ZIP.")
    if missing := [f"--{key}" for key in ADDRESSES if key not in addresses]:
        print(f"To publish it on plugins.qgis.org, build it with {', '.join(missing)}.")


if __name__ == "__main__":
    main()
