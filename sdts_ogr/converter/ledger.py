"""Remember what each output of a batch was made from, so that the same command can go on."""

from __future__ import annotations

import json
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
        digests = {path.relative_to(staged).as_posix(): _digest(path) for path in files}
        page = staged.parent / "page"
        page.write_text(json.dumps({"recipe": self.recipe, "files": digests, **asdict(outcome)}))
        page.replace(self._path)

    def recall(self, source: str) -> Outcome | None:
        """Judge an output that is there. Give its outcome if it is whole, and None if it is spoilt.

        Raise if it may be someone's work: of another source or options, or edited since.
        """
        try:
            page = json.loads(self._path.read_text("utf-8"))
            recipe, digests = page["recipe"], dict(page["files"])
            findings = [Finding(**finding) for finding in page["findings"]]
            earlier = Outcome.written(source, self.output, page["features"], findings)
        except (OSError, ValueError, LookupError, TypeError):
            raise OutputExistsError(self.output) from None
        if recipe != self.recipe:
            raise DataError(
                f"{self.output}: it exists already, but its source or the options have changed "
                f"since. {_ADVICE}"
            )
        paths = {self.output.parent / name: digest for name, digest in digests.items()}
        changed = [path for path, digest in paths.items() if _digest(path) != digest]
        if not changed:
            return replace(earlier, status="skipped", message="An earlier run converted it.")
        if any(path.exists() and path.stat().st_size for path in changed):
            raise DataError(
                f"{self.output}: it was damaged or edited after it was written. {_ADVICE}"
            )
        return None


def _digest(path: Path) -> str:
    try:
        return FileSystem().file(str(path)).digest().hex()
    except DataError:
        return ""
