"""Convert one transfer, or a whole collection, to other formats."""

from .job import Job, Outcome, Report
from .run import convert_all

__all__ = ["Job", "Outcome", "Report", "convert_all"]
