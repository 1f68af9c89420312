"""For each rule, transfers that break it. A file here goes with a room of the validator."""

from collections.abc import Callable
from typing import NamedTuple


class Case(NamedTuple):
    rule: str
    make: Callable
    also: set
    """The codes of other rules that the same flaw must break."""


CASES = []


def breaks(rule, *makers, also=""):
    CASES.extend(Case(f"_{rule}", make, set(also.split())) for make in makers)
