"""`NamedTuple`, as in `typing`, but several times quicker to define.

An audit of one relay defines some three hundred record types. The standard library compiles a constructor for each,
which took a fifth of the run. Here, all the records that have the same number of fields share one compiled constructor.
"""

import sys
from collections import namedtuple
from functools import cache
from types import FunctionType
from typing import TYPE_CHECKING, Any, Self

__all__ = ["NamedTuple"]


class _Record(tuple[Any, ...]):
    """The methods that every named tuple has."""

    __slots__ = ()
    _fields: tuple[str, ...]
    _positions: dict[str, int]

    @classmethod
    def _make(cls, values: Any) -> Self:
        return cls(*values)

    def _replace(self, /, **changes: object) -> Self:
        values, positions = list(self), self._positions
        for name, value in changes.items():
            values[positions[name]] = value
        return tuple.__new__(type(self), values)

    def _asdict(self) -> dict[str, object]:
        return dict(zip(self._fields, self, strict=True))

    def __getnewargs__(self) -> tuple[object, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
        return f"{type(self).__name__}({fields})"


@cache
def _template(field_count: int) -> Any:
    """A standard named tuple with the fields `field0`, `field1` and so on."""
    return namedtuple("Template", [f"field{position}" for position in range(field_count)])


def _constructor(class_name: str, fields: tuple[str, ...], defaults: dict[str, object]) -> FunctionType:
    """The template's constructor, with the record's own names and defaults for its arguments."""
    if tuple(defaults) != fields[len(fields) - len(defaults) :]:
        raise TypeError(f"{class_name} has a field without a default after one that has a default")
    shared = _template(len(fields)).__new__
    renamed = shared.__code__.replace(co_varnames=("_cls", *fields), co_qualname=class_name)
    return FunctionType(renamed, shared.__globals__, "__new__", tuple(defaults.values()))


class _RecordMaker(type):
    """Turns the body of `class Name(NamedTuple)` into a subclass of `_Record`."""

    def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> type:
        fields = tuple(body["__annotations__"])
        defaults = {field: body[field] for field in fields if field in body}
        template = _template(len(fields))
        for field, template_field in zip(fields, template._fields, strict=True):
            body[field] = getattr(template, template_field)
        body["__new__"] = _constructor(name, fields, defaults)
        body["__slots__"] = ()
        body["_fields"] = body["__match_args__"] = fields
        body["_positions"] = {field: position for position, field in enumerate(fields)}
        return type(name, (_Record,), body)


if TYPE_CHECKING or sys.version_info >= (3, 14):  # From 3.14 on, a class body no longer holds its annotations.
    from typing import NamedTuple
else:
    NamedTuple = type.__new__(_RecordMaker, "NamedTuple", (), {})
