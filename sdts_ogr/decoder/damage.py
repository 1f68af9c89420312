"""The flaws of an ISO 8211 file, as findings that a person can act on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..iso8211 import Damage, Flaw
from ..model import Log, plural

_LINE_ENDS_CURE = (
    "An unzip tool gave the file CR/LF line ends. Unpack the original archive again with text "
    "conversion off (in WinZip, 'TAR file smart CR/LF conversion'), or open the archive itself."
)


def report_flaws(flaws: Sequence[Flaw], path: str, ids: Array, starts: Array, log: Log) -> None:
    """Report each kind of damage once. `ids` and `starts` are those of the sound records."""
    for damage in dict.fromkeys(flaw.damage for flaw in flaws):
        alike = [flaw for flaw in flaws if flaw.damage is damage]
        offset = min(flaw.offset for flaw in alike)
        sound_before = int(np.searchsorted(starts, offset))
        first = Flaw(damage, offset, records=sum(flaw.records for flaw in alike))
        _report(first, path, int(ids[sound_before - 1]) if sound_before else None, log)


def _report(flaw: Flaw, path: str, previous_id: int | None, log: Log) -> None:
    place = f"at byte {flaw.offset:,}"
    likely_id = None
    if previous_id is not None:
        place += f", after record {previous_id}"
        likely_id = [previous_id + 1]
    if flaw.damage is Damage.CUT:
        message = (
            f"The file is cut short {place}. At least 1 record was left out, with any "
            "that followed. Fetch the file again."
        )
        log.add("error", "file-cut", path, message, likely_id, left_out=1)
    elif flaw.damage is Damage.UNREADABLE:
        message = f"Left out {plural(flaw.records, 'damaged record')}, the first {place}."
        log.add("error", "bad-record", path, message, likely_id, left_out=flaw.records)
    elif flaw.damage is Damage.WRONG_LENGTH:
        message = (
            f"{plural(flaw.records, 'record')} of another length than the leader fixes, the "
            f"first {place}. Values in them may be garbled."
        )
        log.add("error", "record-length", path, message, likely_id)
    elif flaw.damage is Damage.LINE_ENDS:
        log.add("error", "line-ends", path, _LINE_ENDS_CURE)
    else:
        message = "The file had CR/LF line ends. Its record lengths prove the repair right."
        log.add("warning", "line-ends-repaired", path, message)
