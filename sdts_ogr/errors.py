"""The one root of our exceptions, and the category of our warnings."""

from __future__ import annotations


def printable(text: str) -> str:
    """Spell out control characters, so that text from a file cannot steer a terminal."""
    return "".join(
        character if character.isprintable() or character == "\n" else ascii(character)[1:-1]
        for character in text
    )


def one_line(text: str) -> str:
    """Also spell out line breaks, so that text from a file cannot forge a line of output."""
    return printable(text).replace("\n", "\\n")


class SdtsError(Exception):
    """Any failure that sdts-ogr reports on purpose."""

    def __str__(self) -> str:
        return one_line(super().__str__())


class DataError(SdtsError):
    """The input is damaged, missing or unfit for what was asked."""


class LimitError(DataError):
    """The input is larger or deeper than any real transfer."""


class UsageError(SdtsError, ValueError):
    """The call is wrong, whatever the data."""


class SdtsWarning(UserWarning):
    """A finding that did not stop the work."""


def missing_extra(purpose: str, package: str, extra: str) -> SdtsError:
    """Build the error for an optional dependency that is not installed."""
    return SdtsError(f"{purpose} needs {package}. Install it with: pip install 'sdts-ogr[{extra}]'")
