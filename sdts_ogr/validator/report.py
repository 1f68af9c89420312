"""The verdict on one transfer: what can be trusted, whether it conforms, and why."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from enum import Enum

from ..decoder import Reader, external_reference
from ..frozen import frozen
from ..model import Finding, Log
from ..standard import Profile
from .audit import ATTRIBUTE_TAGS, Audit
from .problems import Problem, problems_of
from .rule import Aspect

_NAMES_SHOWN = 6


class State(Enum):
    """How far one aspect of a transfer can be trusted."""

    SOUND = "sound"
    DOUBTFUL = "doubtful"
    DAMAGED = "damaged"
    ABSENT = "absent"


@frozen
class Trust:
    """The verdict on geometry, on attributes or on position."""

    state: State
    modules: tuple[str, ...] = ()
    """Where the findings that tell against it are."""
    codes: tuple[str, ...] = ()


@frozen
class Report:
    """All that validation has to say of one transfer."""

    title: str
    profile: Profile | None
    system: str
    """The name of its coordinate system, if that is known."""
    trust: dict[str, Trust]
    """For `geometry`, `attributes` and `position`."""
    findings: list[Finding]
    """Every one, the worst first."""
    summary: list[Finding]
    """The same, with those of one kind told once."""

    def count(self, severity: str) -> int:
        """Count the findings of one severity."""
        return sum(finding.severity == severity for finding in self.findings)

    @property
    def is_valid(self) -> bool:
        """Whether it conforms, as far as a program can tell."""
        return not self.count("error")

    @property
    def is_trusted(self) -> bool:
        """Whether nothing tells against its geometry, its attributes or its position."""
        return all(trust.state in (State.SOUND, State.ABSENT) for trust in self.trust.values())


def validate_transfer(reader: Reader, chosen: Profile | None) -> Report:
    """Check a transfer. By default the profile is the one that it names."""
    audit = Audit(reader, chosen or reader.profile)
    problems = problems_of(audit)
    crs = external_reference(reader, Log()).crs if audit.has_spatial_data else None
    has_attributes = bool(audit.listed(*ATTRIBUTE_TAGS, "CELL"))
    return Report(
        title=reader.identification.get("TITL", ""),
        profile=audit.profile,
        system=crs.name if crs else "",
        trust={
            "geometry": _trust(problems, Aspect.GEOMETRY, is_there=audit.has_spatial_data),
            "attributes": _trust(problems, Aspect.ATTRIBUTES, is_there=has_attributes),
            "position": _trust(problems, Aspect.POSITION, is_there=crs is not None),
        },
        findings=[problem.finding for problem in problems],
        summary=_summary(problems),
    )


def _trust(problems: list[Problem], aspect: Aspect, is_there: bool) -> Trust:
    spoiling = [problem for problem in problems if aspect in problem.spoils]
    doubting = [problem for problem in problems if aspect in problem.doubts]
    if not spoiling and not doubting:
        return Trust(State.SOUND if is_there else State.ABSENT)
    against = spoiling + doubting
    return Trust(
        state=State.DAMAGED if spoiling else State.DOUBTFUL,
        modules=_distinct(problem.module for problem in against),
        codes=_distinct(problem.finding.code for problem in against),
    )


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys(names) if name)


def listing(names: Iterable[str]) -> str:
    """Write the first few of some names."""
    distinct = _distinct(names)
    shown = ", ".join(distinct[:_NAMES_SHOWN])
    return shown if len(distinct) <= _NAMES_SHOWN else f"{shown}, ..."


def _summary(problems: list[Problem]) -> list[Finding]:
    kinds: dict[tuple[object, ...], list[Problem]] = {}
    for problem in problems:
        kinds.setdefault((problem.kind, problem.rank), []).append(problem)
    return [_told_once(group) for group in kinds.values()]


def _told_once(group: list[Problem]) -> Finding:
    first = group[0].finding
    if len(group) == 1:
        return first
    subjects = listing(problem.subject for problem in group)
    count = f"{len(group):,} findings of this kind"
    if subjects:
        count += f": {subjects}"
    return replace(first, message=f"{first.message} ({count})")
