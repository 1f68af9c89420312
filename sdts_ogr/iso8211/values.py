"""Turn one subfield of many records into a column of numbers, text or bytes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, counts_of, gather, numbered
from ..frozen import frozen
from .description import Format

_BLANK = 0x20
_WIDEST_MATRIX = 64
_WIDEST_INTEGER = 18
_FEW_ROWS = 32
"""Below this, plain Python is quicker than setting up array operations."""

# A state machine for `blanks sign digits blanks`, run on whole columns.
_START, _SIGNED, _DIGITS, _AFTER, _INVALID = range(5)
_NEXT_STATE = np.full((5, 256), _INVALID << 8, np.int16)
_NEXT_STATE[_START, _BLANK] = _START << 8
_NEXT_STATE[_START, list(b"+-")] = _SIGNED << 8
_NEXT_STATE[_START : _DIGITS + 1, ord("0") : ord("9") + 1] = _DIGITS << 8
_NEXT_STATE[_DIGITS : _AFTER + 1, _BLANK] = _AFTER << 8
_REAL_CHARACTERS = b"0123456789+-.Ee "
_IN_REAL = np.zeros(256, bool)
_IN_REAL[list(_REAL_CHARACTERS)] = True


def decode_text(raw: bytes, encoding: str | None = None) -> str:
    """Decode with the given encoding; else as UTF-8 where that is valid, and Latin-1 where not."""
    if encoding:
        return raw.decode(encoding, "replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


@frozen
class Subfield:
    """Where one subfield lies in each row of a field."""

    format: Format
    data: bytes
    starts: Array
    lengths: Array
    gathered: Array | None = None
    """Each row's bytes, where they have one width and are at hand already."""

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, rows: Array) -> Subfield:
        """Select rows."""
        return replace(self, starts=self.starts[rows], lengths=self.lengths[rows], gathered=None)

    def to_list(self) -> list[bytes]:
        """Give each row's bytes as stored."""
        if width := self.format.width:
            values: list[bytes] = self._matrix(width).view(f"V{width}")[:, 0].tolist()
            return values
        data, spans = self.data, zip(self.starts.tolist(), self.lengths.tolist())
        return [data[start : start + length] for start, length in spans]

    def distinct(self) -> tuple[list[bytes], Array]:
        """Give the different values, and for each row the position of its value among them."""
        width = self.format.width
        if not width or width > 8 or len(self) < _FEW_ROWS:
            return numbered(self.to_list())
        # Short values are compared as integers, and only where they change.
        packed = np.zeros((len(self), 8), np.uint8)
        packed[:, :width].view(f"V{width}")[:] = self._matrix(width).view(f"V{width}")
        keys = packed.view(np.uint64).ravel()
        changes = (keys[1:] != keys[:-1]).nonzero()[0] + 1
        if not len(changes):
            return [packed[0, :width].tobytes()], np.zeros(len(self), np.int32)
        bounds = np.concatenate([[0], changes, [len(self)]])
        pool, codes = np.unique(keys[bounds[:-1]], return_inverse=True)
        values = [value[:width] for value in pool.view("V8").tolist()]
        return values, np.repeat(codes, counts_of(bounds))

    def integers(self) -> tuple[Array, Array]:
        """Read decimal integers. Also say which rows hold one."""
        if len(self) < _FEW_ROWS or (width := self._widest()) > _WIDEST_INTEGER:
            parsed = [_integer(value) for value in self.to_list()]
            valid = np.array([value is not None for value in parsed], bool)
            return np.array([value or 0 for value in parsed], np.int64), valid
        columns = np.ascontiguousarray(self._matrix(width).T)
        if _are_plain_integers(columns):
            powers = 10 ** np.arange(width, dtype=np.int64)[::-1]
            return np.einsum("i,ij->j", powers, columns & 15), columns[-1] != _BLANK
        values = np.zeros(len(self), np.int64)
        states = np.zeros(len(self), np.int16)
        negative = np.zeros(len(self), bool)
        for column in columns:
            states = _NEXT_STATE.take(states + column)
            values = np.where(states == _DIGITS << 8, values * 10 + (column & 15), values)
            negative |= column == ord("-")
        values[negative] *= -1
        return values, (states == _DIGITS << 8) | (states == _AFTER << 8)

    def reals(self) -> tuple[Array, Array]:
        """Read decimal numbers, with or without an exponent. Also say which rows hold one."""
        values = self._reals_at_once()
        if values is None:
            values = np.array([_real(value) for value in self.to_list()], np.float64)
        return values, np.isfinite(values)

    def _reals_at_once(self) -> Array | None:
        """Let numpy parse the column; None if it is short, wide, or holds the likes of `1.2.3`."""
        if len(self) < _FEW_ROWS or not 0 < (width := self._widest()) <= _WIDEST_MATRIX:
            return None
        matrix = self._matrix(width)
        likely = _IN_REAL[matrix].all(axis=1) & (matrix != _BLANK).any(axis=1)
        values = np.full(len(self), np.nan)
        try:
            with np.errstate(over="ignore"):
                values[likely] = matrix[likely].view(f"S{width}").ravel().astype(np.float64)
        except ValueError:
            return None
        return values

    def binary(self, kind: str) -> Array:
        """Read big-endian numbers of at most 8 bytes: signed (i), unsigned (u) or IEEE (f)."""
        width = self.format.width or 1
        matrix = self._matrix(width)
        if width in (1, 2, 4, 8):
            with np.errstate(invalid="ignore"):
                numbers = matrix.view(f">{kind}{width}")[:, 0]
                return numbers.astype(np.float64 if kind == "f" else np.int64)
        wide = np.zeros((len(self), 8), np.uint8)
        wide[:, :width] = matrix
        shifted: Array = wide.view(f">{kind}8").ravel() >> np.array(64 - 8 * width, f"{kind}8")
        return shifted.astype(np.int64)

    def _widest(self) -> int:
        return self.format.width or int(self.lengths.max(initial=0))

    def _matrix(self, width: int) -> Array:
        """Lay the rows out in equal widths, filled with blanks."""
        buffer = np.frombuffer(self.data, np.uint8)
        if self.format.width == width:
            return gather(buffer, self.starts, width) if self.gathered is None else self.gathered
        columns = np.arange(width)
        matrix: Array = buffer.take(self.starts[:, None] + columns, mode="clip")
        matrix[columns >= self.lengths[:, None]] = _BLANK
        return matrix


def _are_plain_integers(columns: Array) -> bool:
    """Whether every value is digits with only blanks before them, as nearly all are."""
    is_digit = columns - np.uint8(ord("0")) < 10
    if not len(columns) or not (is_digit | (columns == _BLANK)).all():
        return False
    return not (is_digit[:-1] > is_digit[1:]).any()


def _integer(raw: bytes) -> int | None:
    digits = raw.strip(b" ")
    unsigned = digits[1:] if digits[:1] in b"+-" else digits
    if not unsigned.isdigit() or len(unsigned) > 100:
        return None
    return int(digits) if -(2**63) <= int(digits) < 2**63 else None


def _real(raw: bytes) -> float:
    if raw.strip(_REAL_CHARACTERS) or b"_" in raw:
        return np.nan
    try:
        return float(raw)
    except ValueError:
        return np.nan
