"""The public verbs. Each imports what it needs when it is called, so that the others stay quick."""

from .converting import convert
from .encoding import encode
from .indexing import index
from .opening import open
from .validating import validate, validation_of

__all__ = ["convert", "encode", "index", "open", "validate", "validation_of"]
