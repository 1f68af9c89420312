"""Load a DXF file with its text as a CAD program shows it."""

from __future__ import annotations

import codecs
import contextlib
import io
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ezdxf.recover
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import DOUBLE, DXFTag
from ezdxf.tools.codepage import toencoding

from ...errors import DataError, UsageError
from ...model import Log
from ..shared.schema import MALFORMED

logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_BINARY_MARK = b"AutoCAD Binary DXF\r\n\x1a\x00"
_FIRST_UNICODE_VERSION = "AC1021"
_USUAL_CODE_PAGE = "cp1252"
_CODE_PAGES = {
    "MACINTOSH": "mac_roman",
    "BIG5": "cp950",
    "KSC5601": "cp949",
    "GB2312": "gbk",
    "ANSI_1200": "utf-8",
}
_ESCAPE = re.compile(
    r"\\\\|\\U\+(D[89AB][0-9A-F]{2})\\U\+(D[C-F][0-9A-F]{2})|\\U\+([0-9A-F]{4})|\\M\+[1-5][0-9A-F]{4}",
    re.IGNORECASE,
)
_UNSOUND = (*MALFORMED, OSError, StopIteration, AssertionError)


def load(path: str, encoding: str | None, log: Log) -> Any:
    """Read a text or binary DXF file, recovering what can be of a damaged one."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"{path}: it cannot be read: {error.strerror}.") from None
    if data.startswith(b"AC10"):
        raise DataError(f"{path}: it is a DWG file. Save it as DXF in a CAD program.")
    try:
        if data.startswith(_BINARY_MARK):
            document = Drawing.load(_binary_tags(data, encoding, path, log))
        else:
            document = _from_text(_text_of(data, encoding, path, log), path, log)
    except UsageError:
        raise
    except _UNSOUND as error:
        raise DataError(f"{path}: it is not a sound DXF file: {str(error).rstrip('.')}.") from None
    if b"$INSUNITS" not in data.replace(b"\0", b""):
        document.header["$INSUNITS"] = 0  # ezdxf would make it metres.
    return document


def without_escapes(text: str, kept: str = "") -> str:
    r"""Put characters in place of \U+0141 and \M+18140. Those in `kept` stay escaped."""

    def character(match: re.Match[str]) -> str:
        if match[0] == "\\\\":
            return match[0]
        digits = "".join(group for group in match.groups() if group)
        if not digits:
            return decode_mif_to_unicode(match[0])
        found = bytes.fromhex(digits).decode("utf-16-be", "replace")
        return match[0] if found < " " or found in kept else found

    return _ESCAPE.sub(character, text)


def _from_text(text: str, path: str, log: Log) -> Any:
    if not re.search(r"^[ \t]*SECTION[ \t]*$", text, re.MULTILINE):
        raise DataError(f"{path}: it is not a DXF file, since it has no section.")
    with contextlib.suppress(*_UNSOUND):
        return Drawing.read(io.StringIO(text))
    text = _with_decimal_points(text)
    with contextlib.suppress(*_UNSOUND):
        return Drawing.read(io.StringIO(text))
    # The recovering reader picks an encoding of its own, so it gets only ASCII.
    document, auditor = ezdxf.recover.read(io.BytesIO(_as_ascii(text)))
    if text.endswith("EOF") and not auditor.errors and not auditor.fixes:
        message = "The file breaks the rules of DXF, and was read leniently."
        log.add("warning", "dxf-recovered", path, message)
    else:
        message = "The file is damaged. What could be recovered was used; entities may be missing."
        log.add("error", "dxf-recovered", path, message)
    return document


def _with_decimal_points(text: str) -> str:
    """Mend the numbers of a program that wrote them as its user's language does."""
    lines = text.split("\n")
    for position in range(1, len(lines), 2):
        code = lines[position - 1].strip()
        if code.isdecimal() and len(code) < 5 and int(code) in DOUBLE:
            lines[position] = lines[position].replace(",", ".")
    return "\n".join(lines)


def _as_ascii(text: str) -> bytes:
    def escape(match: re.Match[str]) -> str:
        return f"\\U+{min(ord(match[0]), 0xFFFD):04X}"

    return re.sub(r"[^\x00-\x7f]", escape, text).encode()


def _text_of(data: bytes, encoding: str | None, path: str, log: Log) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif data.startswith(codecs.BOM_UTF8):
        text = _decoded([data[len(codecs.BOM_UTF8) :]], data, encoding or "utf-8", path, log)[0]
    else:
        text = "".join(_decoded(data.splitlines(keepends=True), data, encoding, path, log))
    text = re.sub("\r{0,2}\n|\r", "\n", text).strip("\n \x00\x1a")
    # In MTEXT the three characters that stay escaped would become codes.
    return without_escapes(text, kept="\\{}")


def _binary_tags(data: bytes, encoding: str | None, path: str, log: Log) -> Iterator[DXFTag]:
    tags = list(binary_tags_loader(data))
    version, code_page = _declarations(data)
    used = "utf-8" if version >= _FIRST_UNICODE_VERSION else toencoding(code_page)
    texts = [tag.value for tag in tags if isinstance(tag.value, str)]
    raw = [text.encode(used, "surrogateescape") for text in texts]
    decoded = iter(_decoded(raw, data, encoding, path, log))
    for tag in tags:
        if isinstance(tag.value, str):
            yield DXFTag(tag.code, without_escapes(next(decoded), kept="\\{}"))
        else:
            yield tag


def _declarations(data: bytes) -> tuple[str, str]:
    """Give $ACADVER and $DWGCODEPAGE, which are needed before the header can be read."""
    version = re.search(rb"\$ACADVER[\s\x00-\x03]+1?\s*(AC\d{4})", data)
    code_page = re.search(rb"\$DWGCODEPAGE(?:\s+3[ \r]*\n *|[\x00-\x03]+)([\w-]+)", data)
    return version[1].decode() if version else "", code_page[1].decode() if code_page else ""


def _codec_of(code_page: str) -> str | None:
    name = code_page.upper()
    name = _CODE_PAGES.get(name) or re.sub("^(ANSI|DOS)_?", "cp", name)
    try:
        return codecs.lookup(name).name if b"A".decode(name) == "A" else None
    except (LookupError, UnicodeError):
        return None


def _decoded(
    pieces: list[bytes], data: bytes, encoding: str | None, path: str, log: Log
) -> list[str]:
    """Decode the lines or strings of a file."""
    if encoding:
        return _as_told(pieces, encoding, path)
    version, code_page = _declarations(data)
    declared = _codec_of(code_page)
    foreign = [piece for piece in pieces if not piece.isascii()]
    is_unicode = all(_is_utf8(piece) for piece in foreign)
    fallback = declared or _USUAL_CODE_PAGE
    if not foreign or (is_unicode and (version >= _FIRST_UNICODE_VERSION or declared == "utf-8")):
        return [piece.decode() for piece in pieces]
    if version >= _FIRST_UNICODE_VERSION:
        problem = (
            f"Some of its text is not UTF-8, as its version demands, and was read as {fallback}"
        )
        texts = [each.decode("utf-8" if _is_utf8(each) else fallback, "replace") for each in pieces]
    elif is_unicode and not _is_double_byte(foreign, fallback):
        problem = (
            "Its text was read as UTF-8, which it seems to be, though its header does not say so"
        )
        texts = [piece.decode() for piece in pieces]
    else:
        texts = [piece.decode(fallback, "replace") for piece in pieces]
        if declared and not _is_garbled("".join(texts)):
            return texts
        problem = f"It names no code page that fits its text, which was read as {fallback}"
    message = f"{problem}. If letters come out wrong, name the right one with --encoding."
    log.add("warning", "text-encoding", path, message)
    return texts


def _as_told(pieces: list[bytes], encoding: str, path: str) -> list[str]:
    try:
        return [piece.decode(encoding) for piece in pieces]
    except LookupError:
        raise UsageError(f"--encoding: there is no text encoding named '{encoding}'.") from None
    except UnicodeError:
        raise DataError(f"{path}: its text is not {encoding}, which --encoding names.") from None


def _is_garbled(text: str) -> bool:
    """Whether it has bytes that are no letter, or a word of only accented ones."""
    return bool(re.search("\ufffd|[\u00c0-\u00ff]{5}", text))


def _is_utf8(piece: bytes) -> bool:
    try:
        piece.decode()
    except UnicodeError:
        return False
    return True


def _is_double_byte(pieces: list[bytes], codec: str) -> bool:
    """Whether this is East Asian text of which a few characters only happen to be valid UTF-8."""
    text = b"".join(pieces)
    decoded = text.decode(codec, "replace")
    is_wide = max(text.decode()) >= "\u0800"
    return len(decoded) < len(text) and "\ufffd" not in decoded and not is_wide
