"""Draw a layer by its entity codes, as the legend says."""

from __future__ import annotations

import colorsys
import zlib
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ..model import Layer
from ..standard import conventions
from . import qml
from .contours import SHEET_FIELD, Contours, height_fields, level_of
from .legend import (
    AREA,
    INDEX,
    LINE,
    NO_CODE,
    POINT,
    TIERS,
    Condition,
    Entry,
    candidates,
    code_of,
    entries,
)
from .lettering import labeling_of, rules_for
from .strokes import symbol_of
from .values import combinations

_CENSUS_FIELDS = ("CFCC", "CFCCI")
_KEY_FIELDS = (conventions.ENTITY_LABEL, *_CENSUS_FIELDS, conventions.ENTITY_NAME)
"""A feature's key is the first of these that it has."""
_UNCODED_THEMES = {"BOUNDARIES": "090", "PUBLIC LAND": "300"}
"""The categories whose lines and areas are mostly without a code."""
_PLAIN_DRAWINGS = {
    POINT: "mark {color} 1.8",
    LINE: "line {color} 0.3",
    AREA: "fill {color}70; line {color} 0.2",
}
_MOST_OTHER_ENTITIES = 200
_BOOKKEEPING_FIELDS = (*conventions.OWN_COLUMNS, SHEET_FIELD, "MODULE")
_FACE_CODES = {"PC", "PW", "PX", "PU", "PV"}
_TOPOLOGICAL_POINT_CODES = {"NO", "NN", "NA"}


class Entities:
    """The entities of a layer, and the rows of the legend that they take."""

    def __init__(self, shape: str) -> None:
        self._shape = shape
        self._fields: set[str] = set()
        self._theme = ""
        self._keys: dict[Entry, set[str | None]] = defaultdict(set)
        self._others: dict[str, str] = {}
        """The name of each entity that the legend does not know, by its key."""
        self._contours = Contours()
        self._object_codes: set[str | None] = set()

    def add(self, part: Layer) -> None:
        """Note what some features are."""
        names = [column.name for column in part.columns]
        self._fields.update(names)
        self._theme = part.metadata.get("THEME") or part.metadata.get("DESCRIPTION") or part.name
        self._object_codes.update(values.get("OBRP") for values in combinations(part, ["OBRP"]))
        uncoded = self._code_of_uncoded()
        for values in combinations(part, self._deciding_fields(part, uncoded)):
            key = _key(values)
            code = uncoded if key is None else self._code_of(key)
            rows = candidates(self._shape, code) if code else []
            if rows:
                self._note(key, rows, values)
            elif key and len(self._others) < _MOST_OTHER_ENTITIES:
                self._others[key] = values.get(conventions.ENTITY_NAME) or key

    @property
    def tier(self) -> str | None:
        """The highest tier of the sheet that the layer has features of, if the legend knows any."""
        return max((row.tier for row in self._keys if row.tier), key=TIERS.index, default=None)

    def document(self) -> str:
        """Write the style."""
        rows = [row for row in entries() if row in self._keys] if self.tier else []
        if not rows and not self._others:
            drawing = self._drawing_of_topology() or self._plain_drawing(self._theme)
            return qml.document(qml.single_renderer(symbol_of(self._shape, drawing)), "")
        expression = self._classifier(rows)
        renderer = qml.categorized_renderer(expression, self._categories(rows), ranked=bool(rows))
        return qml.document(renderer, self._labeling(rows, expression))

    def _code_of(self, key: str) -> str | None:
        return code_of(key, is_census=not self._fields.isdisjoint(_CENSUS_FIELDS))

    def _drawing_of_topology(self) -> str | None:
        """Draw faintly a module that is only there for other objects, so that it hides nothing."""
        if self._object_codes <= _TOPOLOGICAL_POINT_CODES:
            return "mark grey 0.6 near"
        if self._shape == AREA and self._object_codes == {"FF"}:
            return "line grey 0.1"
        if self._object_codes <= _FACE_CODES and self._fields.issubset(_BOOKKEEPING_FIELDS):
            return "fill clear"
        return None

    def _code_of_uncoded(self) -> str:
        # Anyone may call a layer Boundaries. Its areas must not vanish for that.
        if self._shape == LINE or conventions.ENTITY_LABEL in self._fields:
            for words, category in _UNCODED_THEMES.items():
                if words in self._theme.upper():
                    return NO_CODE + category
        return NO_CODE

    def _deciding_fields(self, part: Layer, uncoded: str) -> list[str]:
        """List the fields on which the symbols of these features can depend."""
        keys = {_key(values) for values in combinations(part, _KEY_FIELDS)}
        codes = {uncoded if key is None else self._code_of(key) for key in keys}
        rows = [row for code in codes if code for row in candidates(self._shape, code)]
        fields = {condition.field for row in rows for condition in row.conditions}
        if INDEX in fields:
            fields.update([SHEET_FIELD, *height_fields(self._fields)])
        return [*_KEY_FIELDS, *sorted(fields)]

    def _note(self, key: str | None, rows: list[Entry], values: Mapping[str, Any]) -> None:
        facts = {name: _text(value) for name, value in values.items()}
        level = level_of(values)
        for row in rows:
            others = [condition for condition in row.conditions if condition.field != INDEX]
            if not all(condition.holds(facts) for condition in others):
                continue
            if len(others) == len(row.conditions):
                self._keys[row].add(key)
                return
            # Whether it is an index contour is known only when all heights are. Keep both rows.
            if level is not None:
                self._contours.add(facts.get(SHEET_FIELD) or "", level)
                self._keys[row].add(key)

    def _classifier(self, rows: list[Entry]) -> str:
        """Write the expression that gives a feature's row by name, or else its key."""
        key = qml.first_of([qml.field(name) for name in _KEY_FIELDS if name in self._fields])
        cases = []
        for row in rows:
            tests = [_key_test(key, self._keys[row]), *map(self._test, row.conditions)]
            cases.append(f"WHEN {' AND '.join(tests)} THEN {qml.literal(row.name)}")
        return "\n".join(["CASE", *cases, f"ELSE {key}", "END"]) if cases else key

    def _test(self, condition: Condition) -> str:
        if condition.field == INDEX:
            return self._contours.index_test(self._fields)
        if condition.values:
            return qml.is_among(qml.field(condition.field), condition.values)
        return f"{qml.field(condition.field)} IS NOT NULL"

    def _categories(self, rows: list[Entry]) -> list[qml.Category]:
        faint = _PLAIN_DRAWINGS[self._shape].format(color="#A0A0A0")
        categories = {
            row.name: qml.Category(
                value=row.name,
                label=row.name,
                symbol=symbol_of(self._shape, row.drawing or faint),
                is_on=bool(row.drawing),
            )
            for row in rows
        }
        for key, name in sorted(self._others.items()):
            symbol = symbol_of(self._shape, self._plain_drawing(key))
            categories.setdefault(key, qml.Category(value=key, label=str(name), symbol=symbol))
        rest = qml.Category(value="", label="Other", symbol=symbol_of(self._shape, faint))
        return [*categories.values(), rest]

    def _labeling(self, rows: list[Entry], classifier: str) -> str:
        names: dict[str, set[str]] = defaultdict(set)
        for row in rows:
            if row.label:
                names[row.label].add(row.name)
        rules = []
        for label, labelled in names.items():
            test = qml.is_among(f"({classifier})", labelled)
            rules += rules_for(label, self._shape, self._fields, test)
        return labeling_of(rules)

    def _plain_drawing(self, name: str) -> str:
        """Give each name a colour of its own, which is the same from one transfer to the next."""
        hue = zlib.crc32(name.encode(errors="replace")) % 360 / 360
        levels = (round(255 * level) for level in colorsys.hsv_to_rgb(hue, 0.55, 0.65))
        return _PLAIN_DRAWINGS[self._shape].format(color="#" + bytes(levels).hex())


def _key(values: Mapping[str, Any]) -> str | None:
    present = (values[name] for name in _KEY_FIELDS if values.get(name) is not None)
    return _text(next(present, None))


def _text(value: object) -> str | None:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return None if value is None else str(value)


def _key_test(expression: str, keys: set[str | None]) -> str:
    tests = []
    if present := [key for key in keys if key is not None]:
        tests.append(qml.is_among(expression, present))
    if None in keys:
        tests.append(f"{expression} IS NULL")
    return tests[0] if len(tests) == 1 else f"({' OR '.join(tests)})"
