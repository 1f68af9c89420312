"""What a file's name and first bytes say about it."""

from __future__ import annotations

import re
from typing import NamedTuple

HEAD_SIZE = 1024
_MODULE_FILE = re.compile(r"(?P<stem>.+)\.DD(?P<part>[F-Z])(?:\.GZ)?", re.DOTALL)
_ARCHIVE_NAME = re.compile(r".*(?:[._](?:TAR|TGZ|GZ|ZIP)|SDTS)(?![A-Z])", re.DOTALL)


class ModuleFileName(NamedTuple):
    """A name such as `hy01le01.ddf;1`, taken apart and in upper case."""

    stem: str
    part: str
    """F for a module's first file, then G, H and so on."""


def module_file_name(name: str) -> ModuleFileName | None:
    """Take a bare file name apart, if it is one of a module."""
    match = _MODULE_FILE.fullmatch(re.sub(r";\d+", "", name.upper()))
    return ModuleFileName(match["stem"], match["part"]) if match and not is_litter(name) else None


def is_litter(name: str) -> bool:
    """Whether a file or folder is hidden, or one that macOS leaves beside real ones."""
    return name.startswith(".") or name == "__MACOSX"


def is_readme(name: str) -> bool:
    """Whether a name is that of a transfer's README."""
    return name.upper().startswith("README")


def may_be_archive(name: str) -> bool:
    """Whether a name suggests an archive, also after a browser has mangled it."""
    return not is_litter(name) and bool(_ARCHIVE_NAME.match(name.upper()))


def is_sdts(head: bytes) -> bool:
    """Whether bytes begin an SDTS module. Other ISO 8211 products have no MODN subfield."""
    return head[6:7] == b"L" and head[:5].strip().isdigit() and b"MODN" in head


def container_kind(head: bytes) -> str | None:
    """Tell gzip, zip and tar by their first bytes, since suffixes are unreliable."""
    if head.startswith(b"\x1f\x8b\x08"):
        return "gzip"
    if head.startswith(b"PK\x03\x04"):
        return "zip"
    checksum = head[148:156].strip(b" \0")
    if len(head) >= 512 and re.fullmatch(b"[0-7]+", checksum):
        return "tar" if int(checksum, 8) == sum(head[:148] + b" " * 8 + head[156:512]) else None
    return None
