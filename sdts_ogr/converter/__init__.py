"""Convert one transfer or a whole collection to other formats, and list what a collection holds."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .conversion import convert_all
    from .index import Entry, describe_all, index_all
    from .job import Job, Outcome, Report, gathered_findings
    from .opening import Found, is_collection, transfers_under
    from .run import Run
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "Entry",
    "Found",
    "Job",
    "Outcome",
    "Report",
    "Run",
    "convert_all",
    "describe_all",
    "gathered_findings",
    "index_all",
    "is_collection",
    "transfers_under",
]
