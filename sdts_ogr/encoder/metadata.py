"""What `--metadata` says, as a TOML file or a mapping. docs/encoding.md describes it."""

from __future__ import annotations

import datetime
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import field, fields
from pathlib import Path
from typing import Any

from ..errors import DataError, SdtsError, UsageError
from ..frozen import frozen
from ..standard import DICTIONARY_VERSION, QUALITY_KEYS, conventions

_QUALITY_KEYS = {key.lower(): tag for tag, key in QUALITY_KEYS.items()}


@frozen
class FieldMetadata:
    """What is said of one source field."""

    definition: str = ""
    unit: str = ""
    values: Mapping[str, str] = field(default_factory=dict)


@frozen
class Metadata:
    """What only the producer of the data knows."""

    title: str = ""
    purpose: str = ""
    source: str = ""
    comment: str = ""
    map_date: str = ""
    scale: str = ""
    vertical_datum: str = ""
    authority: str = "LOCAL"
    dictionary_version: str = "1.00"
    dictionary_changes: str = ""
    contacts: Sequence[str] = ()
    quality: Mapping[str, str] = field(default_factory=dict)
    """By the tag of the quality module."""
    entities: Mapping[str, str] = field(default_factory=dict)
    fields: Mapping[str, FieldMetadata] = field(default_factory=dict)
    """By the field's name in upper case."""

    def of_field(self, name: str, label: str) -> FieldMetadata:
        """Give what is said of a field, under its name in the source or under its label."""
        return self.fields.get(name.upper()) or self.fields.get(label, FieldMetadata())


def read_metadata(source: str | os.PathLike[str] | Mapping[str, Any]) -> Metadata:
    """Read a metadata file, or a mapping of the same shape.

    A key that is not known is an error, since it is likely misspelt.
    """
    if isinstance(source, (str, os.PathLike)):
        return _read_file(os.fspath(source))
    if not isinstance(source, Mapping):
        raise UsageError(f"metadata takes a path or a mapping, not a {type(source).__name__}.")
    try:
        return _metadata(source)
    except ValueError as error:
        raise UsageError(f"The metadata is not valid: {error}.") from None


def _read_file(path: str) -> Metadata:
    try:
        data = Path(path).read_bytes()
        is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        return _metadata(_parse(data.decode("utf-16" if is_utf16 else "utf-8-sig")))
    except OSError as error:
        raise DataError(f"{path}: it cannot be read: {error.strerror}.") from None
    except UnicodeError:
        raise DataError(f"{path}: it is not in UTF-8. Save it in that encoding.") from None
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path}: it is not valid metadata in TOML: {error}.") from None


def _parse(text: str) -> dict[str, Any]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        try:
            import tomli as tomllib
        except ImportError:
            raise SdtsError("Reading a metadata file needs the package tomli.") from None
    return dict(tomllib.loads(text))


def _metadata(source: Mapping[str, Any]) -> Metadata:
    given = _table(source, "the top level", keys=[each.name for each in fields(Metadata)])
    quality = _table(given.pop("quality", {}), "[quality]", keys=list(_QUALITY_KEYS))
    entities = _table(given.pop("entities", {}), "[entities]")
    described = _table(given.pop("fields", {}), "[fields]")
    contacts = _contacts(given.pop("contacts", []))
    texts: dict[str, Any] = _texts(given)
    metadata = Metadata(
        **texts,
        contacts=contacts,
        quality={_QUALITY_KEYS[key]: text for key, text in _texts(quality).items()},
        entities=_texts(entities),
        fields={name.upper(): _field(name, entry) for name, entry in described.items()},
    )
    _check_forms(metadata)
    return metadata


def _contacts(given: object) -> list[str]:
    contacts = []
    for contact in given if isinstance(given, (list, tuple)) else [given]:
        if isinstance(contact, Mapping):
            contacts.append(", ".join(_texts(contact).values()))
        else:
            contacts.append(_text(contact, "contacts"))
    return contacts


def _check_forms(metadata: Metadata) -> None:
    if not re.fullmatch(f"[!-~][ -~]{{0,{conventions.LONGEST_AUTHORITY - 1}}}", metadata.authority):
        raise ValueError(f"authority takes 1 to {conventions.LONGEST_AUTHORITY} ASCII characters")
    if not re.fullmatch(DICTIONARY_VERSION, metadata.dictionary_version):
        raise ValueError('dictionary_version takes text such as "1.00"')
    if not re.fullmatch(r"[0-9]{0,9}", metadata.scale):
        raise ValueError("scale takes the denominator alone, such as 24000")
    if not re.fullmatch(r"(\d{4}(-?\d\d){0,2})?", metadata.map_date):
        raise ValueError("map_date takes a year, or a date such as 2001-08-08")


def _field(name: str, entry: object) -> FieldMetadata:
    if isinstance(entry, str):
        return FieldMetadata(definition=entry.strip())
    given = _table(entry, f"[fields.{name}]", keys=["definition", "unit", "values"])
    values = _table(given.pop("values", {}), f"the values of {name}")
    return FieldMetadata(**_texts(given), values=_texts(values))


def _table(value: object, place: str, keys: Sequence[str] | None = None) -> dict[str, Any]:
    """Copy a table. In a mapping, a code may be a number, and None is as good as no entry."""
    if not isinstance(value, Mapping):
        raise ValueError(f"{place} must be a table")
    table = {str(key): item for key, item in value.items() if item is not None}
    for key in table:
        if keys is not None and key not in keys:
            raise ValueError(f"{place} has the unknown key '{key}'; it takes {', '.join(keys)}")
    return table


def _texts(table: Mapping[str, object]) -> dict[str, str]:
    return {key: _text(value, key) for key, value in table.items()}


def _text(value: object, key: str) -> str:
    if not isinstance(value, (str, int, datetime.date)):
        raise ValueError(f"{key} must be text")
    return str(value).strip()
