"""Lay out an MTEXT: read its codes, wrap its lines and fill its columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ezdxf.enums import MTextParagraphAlignment
from ezdxf.lldxf import const
from ezdxf.math import Vec3
from ezdxf.tools.text import MTextContext, MTextParser, TokenType

from ...frozen import frozen
from ..shared.arcs import array_of
from ..shared.texts import without_percent_codes
from .labels import CENTER, LEFT, RIGHT, Label, font_name, font_of
from .letter_widths import width_of
from .loading import without_escapes
from .looks import indexed_color, rgb_color, table_entry

_LINE_STEP = 5 / 3
"""The distance between baselines, in text heights."""
_SLACK = 1.1
"""A box is often drawn tight around its text, in a font that is narrower than we assume."""
_ALIGNMENTS = {
    MTextParagraphAlignment.LEFT: LEFT,
    MTextParagraphAlignment.CENTER: CENTER,
    MTextParagraphAlignment.RIGHT: RIGHT,
    MTextParagraphAlignment.JUSTIFIED: LEFT,
    MTextParagraphAlignment.DISTRIBUTED: LEFT,
}
_BREAKS = (TokenType.NEW_PARAGRAPH, TokenType.NEW_COLUMN, TokenType.WRAP_AT_DIMLINE)


@frozen
class _Run:
    """Letters in one format."""

    text: str
    format: MTextContext
    is_gap: bool = False
    """Whether a line may break here."""

    @property
    def width(self) -> float:
        return width_of(self.text) * self.format.cap_height * self.format.width_factor


@dataclass
class _Line:
    format: MTextContext
    """The one that holds where there are no letters."""
    runs: list[_Run] = field(default_factory=list)
    starts_column: bool = False
    starts_paragraph: bool = True

    @property
    def text(self) -> str:
        return "".join(run.text for run in self.runs).rstrip()

    @property
    def height(self) -> float:
        heights = [run.format.cap_height for run in self.runs if not run.is_gap]
        return max(heights, default=self.format.cap_height)

    @property
    def main_format(self) -> MTextContext:
        """The format of most of its letters, since a label has only one."""
        letters: Counter[int] = Counter()
        for run in self.runs:
            letters[id(run.format)] += len(run.text.strip())
        formats = [run.format for run in self.runs] or [self.format]
        return max(formats, key=lambda each: letters[id(each)])


def content_of(mtext: Any) -> str:
    """Give the text of all columns with its codes. An escape can span two of its chunks."""
    return without_escapes(mtext.all_columns_raw_content(), kept="\\{}")


def paragraph_labels(mtext: Any, color: str, document: Any) -> list[Label]:
    """Give a label for each line that has letters; for an empty text, one that is empty."""
    box = _Box(mtext, color, document)
    lines = [
        line
        for paragraph in _paragraphs(content_of(mtext), box.first_format)
        for line in _wrapped(paragraph, box.width)
    ]
    labels = [label for label in box.labels(lines) if label.text.strip()]
    return labels or list(box.labels([_Line(box.first_format)]))


def _paragraphs(content: str, first_format: MTextContext) -> list[_Line]:
    lines = [_Line(first_format)]
    for token in MTextParser(_with_sound_codes(content), first_format):
        runs = lines[-1].runs
        if token.type in _BREAKS:
            lines.append(_Line(token.ctx, starts_column=token.type == TokenType.NEW_COLUMN))
        elif token.type == TokenType.WORD:
            runs.append(_Run(without_percent_codes(token.data), token.ctx))
        elif token.type == TokenType.STACK:
            runs.append(_Run(_unstacked(token.data, runs), token.ctx))
        else:
            runs.append(_Run(" ", token.ctx, is_gap=token.type != TokenType.NBSP))
    while len(lines) > 1 and not lines[-1].runs:
        lines.pop()
    return lines


def _with_sound_codes(content: str) -> str:
    """Spell out what ezdxf's parser would misread: a bare caret, and escaped code characters."""
    content = re.sub(r"(\\S[^;^]*\^)(?! )", r"\1 ", content)
    content = re.sub(r"\^(?![ @-_])", "^ ", content)
    return re.sub(
        r"(?<!\\)\\U\+00(5C|7B|7D)", lambda code: "\\" + chr(int(code[1], 16)), content, flags=re.I
    )


def _unstacked(stack: tuple[str, str, str], before: Sequence[_Run]) -> str:
    """Write a fraction, tolerance, superscript or subscript on the line."""
    parts = [without_percent_codes(part).strip() for part in stack[:2] if part.strip()]
    text = "/".join(parts)
    follows_number = bool(before) and before[-1].text[-1:].isdigit()
    return f" {text}" if follows_number and len(parts) == 2 else text


def _words(runs: Sequence[_Run]) -> list[list[_Run]]:
    """Group runs so that a line may break before each group. Gaps end their group."""
    words: list[list[_Run]] = []
    for run in runs:
        if not words or (words[-1][-1].is_gap and not run.is_gap):
            words.append([])
        words[-1].append(run)
    return words


def _wrapped(paragraph: _Line, width: float) -> list[_Line]:
    if width <= 0 or sum(run.width for run in paragraph.runs) <= width * _SLACK:
        return [paragraph]
    lines = [_Line(paragraph.format, starts_column=paragraph.starts_column)]
    used = 0.0
    for word in _words(paragraph.runs):
        letters = sum(run.width for run in word if not run.is_gap)
        if lines[-1].text and used + letters > width:
            lines.append(_Line(word[0].format, starts_paragraph=False))
            used = 0.0
        lines[-1].runs += word
        used += sum(run.width for run in word)
    return lines


class _Box:
    """The frame of an MTEXT, which places its lines."""

    def __init__(self, mtext: Any, color: str, document: Any) -> None:
        self._own = own = mtext.dxf
        self._columns = mtext.columns if mtext.has_columns else None
        self._color = color
        self._font = font_of(mtext, document)
        self._row, self._column = divmod(min(max(int(own.attachment_point), 1), 9) - 1, 3)
        self.width = self._columns.width if self._columns else own.get("width", 0)
        along = mtext.get_text_direction()
        along = Vec3(1, 0, 0) if along.is_null else along.normalize()
        normal = Vec3(0, 0, 1) if own.extrusion.is_null else own.extrusion
        self._origin, self._along, self._up = array_of(
            [own.insert, along, normal.cross(along).normalize()]
        )
        self.first_format = MTextContext()
        self.first_format.cap_height = own.char_height
        self.first_format.aci = const.BYLAYER
        style = table_entry(document.styles, own.style)
        if style is not None:
            self.first_format.width_factor = abs(style.dxf.width) or 1.0
            self.first_format.oblique = style.dxf.oblique

    def labels(self, lines: Sequence[_Line]) -> Iterator[Label]:
        """Place lines, from the top of the first column to the foot of the last."""
        columns = self._filled_columns(lines)
        pitch = self.width + (self._columns.gutter_width if self._columns else 0)
        count = max(len(columns), self._columns.count if self._columns else 1)
        left = -(self.width + pitch * (count - 1)) * self._column / 2
        top = max(depth for column in columns for _, depth in column) * self._row / 2
        for number, column in enumerate(columns):
            for line, depth in column:
                yield self._label(line, left + number * pitch, baseline=top - depth)

    def _filled_columns(self, lines: Sequence[_Line]) -> list[list[tuple[_Line, float]]]:
        """Give each column's lines, with the depths of their baselines."""
        columns: list[list[tuple[_Line, float]]] = [[]]
        for line in lines:
            depth = line.height
            if columns[-1]:
                depth = columns[-1][-1][1] + self._step(line)
                if self._columns and (line.starts_column or depth > self._room(len(columns) - 1)):
                    columns.append([])
                    depth = line.height
            columns[-1].append((line, depth))
        return columns

    def _step(self, line: _Line) -> float:
        is_exact = self._own.line_spacing_style == const.MTEXT_EXACT
        height = self._own.char_height if is_exact else line.height
        return height * _LINE_STEP * self._own.line_spacing_factor

    def _room(self, number: int) -> float:
        """Give the height of a column. The last takes all that is left."""
        assert self._columns is not None
        if number >= self._columns.count - 1 and not self._columns.has_dynamic_auto_height:
            return float("inf")
        heights = self._columns.heights
        height = heights[number] if number < len(heights) else self._columns.defined_height
        return height or float("inf")

    def _label(self, line: _Line, left: float, baseline: float) -> Label:
        main = line.main_format
        column = _ALIGNMENTS.get(main.paragraph.align, self._column) if self.width else self._column
        across = left + self.width * column / 2
        if column == LEFT:
            indent = main.paragraph.left + (main.paragraph.indent if line.starts_paragraph else 0)
            across += indent * self._own.char_height
        rise = baseline + main.cap_height * (1 - self._row / 2)
        has_own_font = main.font_face != self.first_format.font_face
        return Label(
            text=line.text,
            anchor=self._origin + across * self._along + rise * self._up,
            along=self._along,
            up=self._up,
            height=main.cap_height,
            color=rgb_color(main.rgb) if main.rgb else indexed_color(main.aci) or self._color,
            font=font_name(main.font_face.family) if has_own_font else self._font,
            column=column,
            vertical=("TOP", "HALF", "BOTTOM")[self._row],
            expansion=None if main.width_factor == 1 else main.width_factor,
            slant=main.oblique or None,
        )
