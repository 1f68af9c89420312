"""Remember what each output of a batch was made from, so that the same command can go on."""

from __future__ import annotations

import json
import zlib
from dataclasses import asdict, replace
from pathlib import Path

from ..errors import DataError
from ..frozen import frozen
from ..model import Finding
from ..sources import FileSystem
from ..staging import OutputExistsError
from .job import Outcome

FOLDER = ".sdts-ogr"
_ADVICE = "Delete it, or use --overwrite, to have it written again."


@frozen
class Entry:
    """The ledger's page for one output."""

    output: Path
    recipe: str

    @property
    def _path(self) -> Path:
        return self.output.parent / FOLDER / f"{self.output.name}.json"

    def record(self, staged: Path, outcome: Outcome) -> None:
        """Note the files of an output, just before they are published."""
        files = [path for path in sorted(staged.rglob("*")) if path.is_file()]
        checksums = {path.relative_to(staged).as_posix(): _checksum(path) for path in files}
        page = staged.parent / "page"
        page.write_text(
            json.dumps({"recipe": self.recipe, "checksums": checksums, **asdict(outcome)})
        )
        page.replace(self._path)

    def recall(self, source: str) -> Outcome | None:
        """Judge an output that is there. Give its outcome if it is whole, and None if it is spoilt.

        Raise if it may be someone's work: of another source or options, or edited since.
        """
        try:
            page = json.loads(self._path.read_text("utf-8"))
            recipe, checksums = page["recipe"], dict(page["checksums"])
            findings = [Finding(**finding) for finding in page["findings"]]
            earlier = Outcome.written(source, self.output, page["features"], findings)
        except (OSError, ValueError, LookupError, TypeError):
            raise OutputExistsError(self.output) from None
        if recipe != self.recipe:
            raise DataError(
                f"{self.output}: it exists already, but its source or the options have changed "
                f"since. {_ADVICE}"
            )
        paths = {self.output.parent / name: checksum for name, checksum in checksums.items()}
        changed = [path for path, checksum in paths.items() if _checksum(path) != checksum]
        if not changed:
            return replace(earlier, status="skipped", message="An earlier run converted it.")
        if any(path.exists() and path.stat().st_size for path in changed):
            raise DataError(
                f"{self.output}: it was damaged or edited after it was written. {_ADVICE}"
            )
        return None


def _checksum(path: Path) -> str:
    """Give a file's size and CRC-32. That tells damage, in less than half the time of a hash."""
    size = check = 0
    try:
        for chunk in FileSystem().file(str(path)).chunks():
            size += len(chunk)
            check = zlib.crc32(chunk, check)
    except DataError:
        return ""
    return f"{size}:{check:08x}"
