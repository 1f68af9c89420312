"""Edit the user's GDAL configuration file, keeping every other line as it is."""

from __future__ import annotations

import os
import shutil

from ..driver import config_file, find_option
from ..staging import publish, staging

SECTION = "[configoptions]"


def value_of(lines: list[str], name: str) -> str | None:
    """Give an option's value."""
    found = find_option(lines, name)
    return found[1] if found else None


def with_option(lines: list[str], name: str, value: str | None) -> list[str]:
    """Set an option, or with None remove it."""
    end = "\r\n" if lines and lines[0].endswith("\r\n") else "\n"
    setting = [] if value is None else [f"{name}={value}{end}"]
    if found := find_option(lines, name):
        return [*lines[: found[0]], *setting, *lines[found[0] + 1 :]]
    if not setting:
        return lines
    lines = [line if line.endswith("\n") else line + end for line in lines]
    if SECTION not in map(str.strip, lines):
        # At the end, since GDAL wants any [directives] section first.
        return [*lines, SECTION + end, *setting]
    after = [line.strip() for line in lines].index(SECTION) + 1
    return [*lines[:after], *setting, *lines[after:]]


def write_config(lines: list[str]) -> None:
    """Replace the file in one step. A link stays a link."""
    path = config_file().resolve()
    with staging(path.parent, path.name) as staged:
        (staged / path.name).write_bytes("".join(lines).encode("utf-8", "surrogateescape"))
        if os.path.exists(path):
            shutil.copymode(path, staged / path.name)
        publish(staged, path.parent)
