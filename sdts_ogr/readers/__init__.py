"""From other formats to layers. Each format imports its library only when it is used."""

from .any_source import InputOptions, name_of, read_input
from .sdts import read_master_dictionary
from .tables.layer import CsvOptions

__all__ = ["CsvOptions", "InputOptions", "name_of", "read_input", "read_master_dictionary"]
