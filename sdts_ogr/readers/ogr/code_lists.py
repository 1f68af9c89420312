"""Keep the aliases, comments and code lists of fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree import ElementTree

from ...model import Column, ListColumn, Log
from .arrow import query, read_contents


class CodeLists:
    """The field domains of one dataset. Only GeoPackage and FileGDB have any."""

    def __init__(self, path: str, driver: str, log: Log) -> None:
        self._path = path
        self._driver = driver
        self._log = log

    def described(
        self, columns: Sequence[Column | ListColumn], notes: Mapping[str, Mapping[str, str]]
    ) -> list[Column | ListColumn]:
        """Give the columns with their definitions, and the meanings of their codes."""
        wanted = {note["domain_name"] for note in notes.values() if "domain_name" in note}
        lists = self._read() if wanted else {}
        if lost := sorted(wanted - lists.keys()):
            message = (
                f"The field domains {', '.join(lost)} are no code lists, and were not kept. The "
                "values were."
            )
            self._log.add("warning", "domain-lost", self._path, message)
        return [
            _described(column, notes.get(column.name, {}), lists)
            if isinstance(column, Column)
            else column
            for column in columns
        ]

    def _read(self) -> dict[str, dict[str, str]]:
        if self._driver == "GPKG":
            return self._of_geopackage()
        return self._of_geodatabase() if self._driver == "OpenFileGDB" else {}

    def _of_geopackage(self) -> dict[str, dict[str, str]]:
        statement = (
            "SELECT constraint_name, value, description FROM gpkg_data_column_constraints "
            "WHERE constraint_type = 'enum' AND value IS NOT NULL"
        )
        lists: dict[str, dict[str, str]] = {}
        columns = query(self._path, statement)
        for name, code, meaning in zip(*(column.to_list() for column in columns)):
            lists.setdefault(name, {})[str(code)] = meaning or str(code)
        return lists

    def _of_geodatabase(self) -> dict[str, dict[str, str]]:
        contents = read_contents(
            self._path, layer="GDB_Items", columns=["Definition"], LIST_ALL_TABLES="YES"
        )
        lists = {}
        for column in contents.columns:
            texts = column.pool.tolist() if isinstance(column, Column) else []
            for text in texts:
                if "CodedValueDomain" in text[:300]:
                    lists.update(_coded_value_domain(text))
        return lists


def _coded_value_domain(text: str) -> dict[str, dict[str, str]]:
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError):
        return {}
    meanings = {
        value.findtext("Code", ""): value.findtext("Name", "") for value in root.iter("CodedValue")
    }
    return {root.findtext("DomainName", ""): meanings}


def _described(
    column: Column, note: Mapping[str, str], lists: Mapping[str, Mapping[str, str]]
) -> Column:
    alias = note.get("alternative_name", "")
    sentences = [text for text in (alias, note.get("comment", "")) if text and text != column.name]
    meanings = lists.get(note.get("domain_name", ""), {})
    return replace(column, definition=". ".join(sentences), meanings=meanings)
