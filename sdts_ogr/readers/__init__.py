"""From other formats to layers. Each format imports its library only when it is used."""

from .any_source import name_of, read_input
from .options import InputOptions, TableOptions
from .stand_ins import StagedSource
from .transfers import open_transfers

__all__ = [
    "InputOptions",
    "StagedSource",
    "TableOptions",
    "name_of",
    "open_transfers",
    "read_input",
]
