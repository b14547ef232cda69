"""How a kind of record is laid out in its table, which follows from its dataclass."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.serializing import canonical, from_json


@dataclass(frozen=True)
class Stored:
    """One field of a record. The default of one that was added later is stored as NULL."""

    name: str
    plain: type
    """Of the column's values. Anything but text, a whole number or a truth is stored as JSON."""
    is_nullable: bool
    write: Callable[[Any], Any] | None
    read: Callable[[Any], Any] | None


@cache
def stored_fields(kind: Kind[Any]) -> tuple[Stored, ...]:
    """All but the record's own date, which every patient table keeps in the same columns.

    A field that is not compared is set only by a cut-off, and is not stored.
    """
    hints = get_type_hints(kind.record)
    return tuple(
        _stored(each.name, hints[each.name], "added_later" in each.metadata, each.default)
        for each in fields(kind.record)
        if each.name != kind.dated_by and each.compare
    )


def _stored(name: str, hint: Any, is_later: bool, default: Any) -> Stored:
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    plain = str if get_origin(options[0]) is Literal else options[0]
    is_plain, is_nullable = plain in (str, int, bool), is_later or NoneType in options
    if is_plain and not is_later:
        return Stored(name, plain, is_nullable, None, None)
    null = default if is_later else None

    def write(value: Any) -> Any:
        return None if value == null else value if is_plain else canonical(value)

    def read(value: Any) -> Any:
        return null if value is None else value if is_plain else from_json(hint, value)

    return Stored(name, plain if is_plain else str, is_nullable, write, read)
