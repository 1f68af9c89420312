"""What the verbs share: the forms that their arguments take, and how findings become warnings."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Union

from ..errors import SdtsWarning, UsageError
from ..model import Finding
from ..standard import PROFILES, Profile

PathLike = Union[str, "os.PathLike[str]"]


def warn(finding: Finding) -> None:
    """Issue a finding as a Python warning, unless it is only a note."""
    if finding.severity != "note":
        warnings.warn(str(finding), SdtsWarning, stacklevel=3)


def optional_path(path: PathLike | None) -> str | None:
    """Give a path as text."""
    return None if path is None else os.fspath(path)


def layer_names(layers: str | Iterable[str] | None) -> list[str]:
    """Take one name, several or none."""
    return [layers] if isinstance(layers, str) else list(layers or ())


def chosen_profile(name: str, allowed: Sequence[str]) -> Profile:
    """Look up the profile that a person named."""
    if name.lower() not in allowed:
        raise UsageError(f"The profile is one of {', '.join(allowed)}, not '{name}'.")
    return PROFILES[name.lower()]
