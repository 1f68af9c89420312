"""ISO 8211 data descriptive files, from bytes and to bytes. Knows nothing of SDTS."""

from .description import FieldDescription, Format, Header, read_header
from .file import DataFile, read
from .index import Damage, Flaw
from .subfields import Rows
from .values import Subfield, decode_text
from .writer import FieldData, decimal_digits, write

__all__ = [
    "Damage",
    "DataFile",
    "FieldData",
    "FieldDescription",
    "Flaw",
    "Format",
    "Header",
    "Rows",
    "Subfield",
    "decimal_digits",
    "decode_text",
    "read",
    "read_header",
    "write",
]
