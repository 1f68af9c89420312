"""`sdts-ogr install`, `uninstall` and `doctor`."""

from __future__ import annotations

import click

from .messages import say, show


@click.command()
def install() -> None:
    """Let ogr2ogr, ogrinfo and QGIS find the driver, for this user."""
    from ..install import install

    say("\n".join(install()))


@click.command()
def uninstall() -> None:
    """Undo `install`."""
    from ..install import uninstall

    say("\n".join(uninstall()))


@click.command()
def doctor() -> int:
    """Open a sample in each program that is found, and say how to cure each failure."""
    from ..install import examine

    status = 0
    for result in examine():
        show(str(result))
        if result.verdict == "FAILED":
            status = 1
    return status
