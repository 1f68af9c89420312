"""Convert one transfer, or a whole collection, to other formats."""

from .conversion import convert_all
from .job import Job, Outcome, Report

__all__ = ["Job", "Outcome", "Report", "convert_all"]
