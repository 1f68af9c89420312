"""What a rule is, and what it yields when a transfer breaks it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Flag, auto
from functools import wraps
from typing import TYPE_CHECKING

from ..arrays import Array
from ..decoder import Entry, Module
from ..frozen import frozen
from ..model import Finding, Severity
from ..standard import Profile

if TYPE_CHECKING:
    from .audit import Audit

_LONGEST_QUOTE = 60


class Aspect(Flag):
    """What a user of the data relies on."""

    NONE = 0
    GEOMETRY = auto()
    ATTRIBUTES = auto()
    POSITION = auto()
    CONTENT = auto()
    """Whichever of the others the module in question holds."""


@frozen
class Breach:
    """One place where a rule is broken. What it leaves unset is as its rule declares."""

    place: Module | Entry | None
    """None for the transfer as a whole."""
    message: str
    records: Sequence[int] | Array | None = None
    """Their ids. With an empty list there is no breach, so a rule need not test for one."""
    subject: str = ""
    """What tells it from others of its kind in a list. By default, the module's name."""
    severity: Severity | None = None
    spoils: Aspect | None = None
    doubts: Aspect | None = None


Breaches = Iterator[Breach]
Check = Callable[["Audit"], Breaches]


@frozen
class Rule:
    """One requirement. Several may share a code."""

    code: str
    check: Check
    clause: str
    """Empty where it is that of the module in question, or the profile gives it."""
    severity: Severity
    spoils: Aspect
    """What a breach makes wrong."""
    doubts: Aspect
    """What a breach may have made wrong."""
    is_of_profile: bool = False


def rule(
    code: str,
    clause: str = "",
    *,
    severity: Severity = "error",
    spoils: Aspect = Aspect.NONE,
    doubts: Aspect = Aspect.NONE,
) -> Callable[[Check], Rule]:
    """Declare a rule that holds for every transfer."""

    def declare(check: Check) -> Rule:
        return Rule(code, check, clause=clause, severity=severity, spoils=spoils, doubts=doubts)

    return declare


def profile_rule(
    code: str,
    *,
    severity: Severity = "error",
    spoils: Aspect = Aspect.NONE,
    doubts: Aspect = Aspect.NONE,
) -> Callable[[Callable[[Audit, Profile], Breaches]], Rule]:
    """Declare a rule that holds under the profiles whose `clauses` have its code."""

    def declare(check: Callable[[Audit, Profile], Breaches]) -> Rule:
        @wraps(check)
        def check_if_it_applies(audit: Audit) -> Breaches:
            if audit.profile and code in audit.profile.clauses and not audit.is_dictionary:
                yield from check(audit, audit.profile)

        return Rule(
            code,
            check_if_it_applies,
            clause="",
            severity=severity,
            spoils=spoils,
            doubts=doubts,
            is_of_profile=True,
        )

    return declare


def adopted(findings: Iterable[Finding], code: str, module: Module) -> Breaches:
    """Take over the decoder's findings of one code in one module."""
    for finding in findings:
        if finding.code == code and finding.file == module.path:
            records = None if finding.record is None else [finding.record]
            yield Breach(module, finding.message, records)


def quoted(text: object) -> str:
    """Quote text from a file, cut to a length that suits a message."""
    text = str(text)
    return f"'{text}'" if len(text) <= _LONGEST_QUOTE else f"'{text[:_LONGEST_QUOTE]}...'"
