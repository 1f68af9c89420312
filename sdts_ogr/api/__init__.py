"""The public verbs. Each imports what it needs when it is called, so that the others stay quick."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .converting import convert
    from .encoding import encode
    from .indexing import index
    from .opening import open
    from .validating import validate, validation_of
else:
    __getattr__ = on_first_use(__name__)

__all__ = ["convert", "encode", "index", "open", "validate", "validation_of"]
