"""`sdts_ogr.validate`, and the verdicts behind it that the command prints."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..decoder import Options, open_transfer
from ..driver import ANY_GDAL
from ..errors import DataError
from ..model import Finding
from ..standard import PROFILES, Profile
from .arguments import PathLike, chosen_profile, optional_path

if TYPE_CHECKING:
    from ..validator import Outcome, Report


def validate(
    source: PathLike,
    profile: str | None = None,
    *,
    dictionary: PathLike | None = None,
    transfer: str | None = None,
) -> list[Finding]:
    """Check a transfer against ISO 8211, Part 1, and the profile that it or `profile` names.

    The worst findings come first. For a tree, those of each transfer follow one another.
    """
    result = validation_of(source, profile, dictionary=dictionary, transfer=transfer)
    if isinstance(result, Iterator):
        return [finding for outcome in result for finding in outcome.findings]
    return result.findings


def validation_of(
    source: PathLike,
    profile: str | None,
    *,
    dictionary: PathLike | None,
    transfer: str | None,
) -> Report | Iterator[Outcome]:
    """Give the report on a transfer; or for a tree, an outcome for each transfer as it is done."""
    from ..converter import is_collection
    from ..validator import validate_transfer

    path = os.fspath(source)
    chosen = chosen_profile(profile, allowed=list(PROFILES)) if profile else None
    options = Options(dictionary=optional_path(dictionary), transfer=transfer)
    if not transfer and is_collection(path):
        return _outcomes(path, chosen, options)
    return validate_transfer(open_transfer(path, options, virtual=ANY_GDAL).reader, chosen)


def _outcomes(tree: str, profile: Profile | None, options: Options) -> Iterator[Outcome]:
    from ..converter import transfers_under
    from ..validator import Outcome, validate_transfer

    for found in transfers_under([tree]):
        try:
            report = validate_transfer(found.open(options).reader, profile)
        except DataError as error:
            yield Outcome(found.path, problem=str(error))
        except MemoryError:
            yield Outcome(found.path, problem="There is not enough memory to check it.")
        else:
            yield Outcome(found.path, report=report)
