"""What a file's name and first bytes say about it."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

HEAD_SIZE = 1024
COMPRESSIONS = ("gzip", "bzip2", "xz")
_MODULE_FILE = re.compile(r"(?P<stem>.+)\.DD(?P<part>[F-Z])(?:\.(?:GZ|BZ2|XZ|Z))?", re.DOTALL)
_PACKED = "TAR|TGZ|GZ|ZIP|TBZ2?|BZ2|TXZ|XZ|TAZ|Z|7Z|RAR|ZST"
_ARCHIVE_NAME = re.compile(
    r".*(?:[._](?:TAR|TGZ|GZ|ZIP|TBZ|BZ2|TXZ|XZ)|\.Z$|SDTS)(?![A-Z])", re.DOTALL
)
_ARCHIVE_SUFFIXES = re.compile(rf"(?i)(?:[._](?:SDTS|TAR|TGZ|GZ|ZIP)|\.(?:{_PACKED}))+$")
_SIGNATURES = {b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ\0": "xz", b"PK\x03\x04": "zip"}
_UNREAD_SIGNATURES = {
    b"\x1f\x9d": "Unix compress (.Z)",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"Rar!\x1a\x07": "RAR",
    b"\x28\xb5\x2f\xfd": "Zstandard",
}


class ModuleFileName(NamedTuple):
    """A name such as `hy01le01.ddf;1`, taken apart and in upper case."""

    stem: str
    part: str
    """F for a module's first file, then G, H and so on."""

    @property
    def prefix(self) -> str:
        """What all files of the transfer begin with."""
        return self.stem[:-4]

    @property
    def module(self) -> str:
        """The module's name."""
        return self.stem[-4:]


@lru_cache(maxsize=1024)
def module_file_name(name: str) -> ModuleFileName | None:
    """Take a bare file name apart, if it is one of a module."""
    match = _MODULE_FILE.fullmatch(re.sub(r";\d+", "", name.upper()))
    if match is None or is_litter(name):
        return None
    return ModuleFileName(stem=match["stem"], part=match["part"])


def is_litter(name: str) -> bool:
    """Whether a file or folder is hidden, or one that macOS leaves beside real ones."""
    return name.startswith(".") or name == "__MACOSX"


def is_readme(name: str) -> bool:
    """Whether a name is that of a transfer's README."""
    return name.upper().startswith("README")


def may_be_archive(name: str) -> bool:
    """Whether a name suggests an archive, also after a browser has mangled it."""
    return not is_litter(name) and bool(_ARCHIVE_NAME.match(name.upper()))


def without_archive_suffixes(name: str) -> str:
    """Drop an ending such as `.sdts.tar.gz`."""
    return _ARCHIVE_SUFFIXES.sub("", name)


def is_named_as_sdts(name: str) -> bool:
    """Whether a name says that the file is a packed transfer, as `1.RD.sdts.tar.gz` does."""
    return "SDTS" in name[len(without_archive_suffixes(name)) :].upper()


def is_named_as_archive(name: str) -> bool:
    """Whether a name promises several files. That of `notes.txt.gz` does not."""
    ending = name[len(without_archive_suffixes(name)) :].upper()
    return bool(re.search("SDTS|TAR|T[GBXA]Z|ZIP", ending))


def is_iso8211(head: bytes) -> bool:
    """Whether bytes begin with the leader of a data descriptive record."""
    return head[6:7] == b"L" and head[:5].strip().isdigit()


def is_sdts(head: bytes) -> bool:
    """Whether bytes begin an SDTS module. Other ISO 8211 products have no MODN subfield."""
    return is_iso8211(head) and b"MODN" in head


def container_kind(head: bytes) -> str | None:
    """Tell tar, zip and the compressions by their first bytes, since suffixes are unreliable."""
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    if re.match(rb"BZh[1-9]1AY&SY", head):
        return "bzip2"
    checksum = head[148:156].strip(b" \0")
    if len(head) >= 512 and re.fullmatch(b"[0-7]+", checksum):
        return "tar" if int(checksum, 8) == sum(head[:148] + b" " * 8 + head[156:512]) else None
    return None


def unread_packing(head: bytes) -> str | None:
    """Say what to do with a file that is packed in a way that we know but cannot read."""
    for signature, name in _UNREAD_SIGNATURES.items():
        if head.startswith(signature):
            tool = ", as with gzip -d" if ".Z" in name else ""
            return f"it is packed with {name}, which sdts-ogr does not read. Unpack it first{tool}"
    return None
