"""A frozen dataclass that is quick to define and to make.

`@dataclass(frozen=True)` compiles six methods for each class, which was a tenth of a small job.
This compiles one. mypy refuses an assignment to a field, but Python does not, so the public
classes do not use it.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar

T = TypeVar("T")


def _frozen(cls: Any) -> Any:
    cls = dataclass(cls, eq=False, repr=False)
    names = [each.name for each in fields(cls)]
    values = attrgetter("__class__", *names)

    def equals(self: object, other: object) -> Any:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    def hashed(self: object) -> int:
        return hash(values(self))

    def shown(self: object) -> str:
        items = ", ".join(f"{name}={getattr(self, name)!r}" for name in names)
        return f"{type(self).__qualname__}({items})"

    cls.__eq__, cls.__hash__, cls.__repr__ = equals, hashed, shown
    return cls


if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    @dataclass_transform(frozen_default=True, field_specifiers=(field,))
    def frozen(cls: type[T]) -> type[T]:
        """Make a class of values that never change, and that are equal if their fields are."""
else:
    frozen = _frozen
