"""Tables of coordinates, as surveyors and spreadsheets save them.

Each form is first made a `Table`, and `layer_from` does the rest for all of them.
"""

from .layer import layer_from
from .table import NoColumnsError, NoCoordinatesError, Table, TypedCells
from .text import read_text_table
from .workbooks import read_sheets, workbook_kind

__all__ = [
    "NoColumnsError",
    "NoCoordinatesError",
    "Table",
    "TypedCells",
    "layer_from",
    "read_sheets",
    "read_text_table",
    "workbook_kind",
]
