"""Look-ups in PROJ's database that pyproj does not offer."""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import pyproj

from ..errors import SdtsError


def query(statement: str, **parameters: object) -> list[Any]:
    """Give the rows that a statement selects."""
    folders = pyproj.datadir.get_data_dir().split(os.pathsep)
    databases = [path for folder in folders if (path := Path(folder, "proj.db")).is_file()]
    if not databases:
        raise SdtsError("pyproj has no proj.db, so zones and datums cannot be looked up.")
    address = databases[0].resolve().as_uri() + "?mode=ro"
    with closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute(statement, parameters).fetchall()
