"""ISO 8211 data descriptive files, from bytes and to bytes. Knows nothing of SDTS."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .description import FieldDescription, Format, Header, read_header
    from .file import DataFile, read
    from .index import Damage, Flaw
    from .subfields import Rows
    from .values import Subfield, decode_text
    from .writer import FieldData, decimal_digits, write
else:
    __getattr__ = on_first_use(__name__)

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
