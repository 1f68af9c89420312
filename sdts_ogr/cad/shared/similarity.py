"""A shift, turn and scaling of a whole drawing, which keeps circles round."""

from __future__ import annotations

import json

import numpy as np
from ezdxf.math import Matrix44

from ...arrays import Array
from ...frozen import frozen


@frozen
class Similarity:
    """With points as complex numbers, `turn * point + shift`. Heights are only lifted."""

    turn: complex = 1
    shift: complex = 0
    lift: float = 0

    @classmethod
    def from_json(cls, text: str) -> Similarity:
        """Read what `to_json` wrote."""
        turn, shift, lift = json.loads(text)
        return cls(turn=complex(*turn), shift=complex(*shift), lift=float(lift))

    def to_json(self) -> str:
        """Write it as an attribute."""
        pairs = [[number.real, number.imag] for number in (self.turn, self.shift)]
        return json.dumps([*pairs, self.lift])

    def moved(self, points: Array) -> Array:
        """Apply it to rows of x, y and z."""
        flat = self.turn * (points[:, 0] + 1j * points[:, 1]) + self.shift
        return np.column_stack([flat.real, flat.imag, points[:, 2] + self.lift])

    def then(self, other: Similarity) -> Similarity:
        """Give the one that does this, and then the other."""
        return Similarity(
            turn=other.turn * self.turn,
            shift=other.turn * self.shift + other.shift,
            lift=self.lift + other.lift,
        )

    def inverse(self) -> Similarity:
        """Give the one that undoes this."""
        return Similarity(turn=1 / self.turn, shift=-self.shift / self.turn, lift=-self.lift)

    def matrix(self) -> Matrix44:
        """Give it in the form that ezdxf's entities take."""
        turn, shift = self.turn, self.shift
        flat = [turn.real, turn.imag, -turn.imag, turn.real, shift.real, shift.imag]
        return Matrix44.from_2d_transformation(flat) @ Matrix44.translate(0, 0, self.lift)
