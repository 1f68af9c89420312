"""Read a working copy of a source, while messages go on naming the source itself."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..errors import SdtsError
from ..frozen import frozen
from ..model import Log


@frozen
class StagedSource:
    """A file that another program has written in place of the user's source."""

    path: str
    name: str


@contextmanager
def shown_as(real: str, shown: str, log: Log) -> Iterator[Log]:
    """Give a log to read with. Its findings, and any error, will say `shown` for `real`."""
    own = Log()
    try:
        yield own
    except SdtsError as error:
        error.args = tuple(str(text).replace(real, shown) for text in error.args)
        raise
    log.extend(
        replace(
            finding,
            file=finding.file.replace(real, shown),
            message=finding.message.replace(real, shown),
        )
        for finding in own
    )
