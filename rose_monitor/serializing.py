"""Frozen dataclasses to JSON values and back.

pydantic would do this, but importing it would nearly double the time of every entry command.
"""

import dataclasses
import json
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from rose_monitor.arms import NAMES, Arm, PerArm, Spread

T = TypeVar("T")
_AS_TEXT = date, Decimal, Fraction, PurePath
"""Decimals and fractions become text, so that they stay exact."""
Rebuild = Callable[[Any], Any]


def added_later(default: T, *, compare: bool = True) -> T:
    """A field that stays out of canonical JSON until it is used, so old fingerprints hold."""
    return dataclasses.field(default=default, compare=compare, metadata={"added_later": True})


def is_unused(value: Any, field: str) -> bool:
    """Whether the field was added later, and still has its default."""
    later = _added_later(value.__class__)
    return field in later and getattr(value, field) == later[field]


def _simpler(value: Any) -> Any:
    return str(value) if isinstance(value, _AS_TEXT) else json_fields(value)


def json_fields(value: Any) -> dict[str, Any]:
    """A dataclass's keys in JSON, with their values as they are."""
    if isinstance(value, PerArm):
        return value.keyed()
    keys: dict[str, Any] = {}
    prefixes = _spread_prefixes(value.__class__)
    for name in _field_types(value.__class__):
        if name in prefixes:
            keys |= getattr(value, name).keyed(prefixes[name])
        else:
            keys[name] = getattr(value, name)
    return keys


def _simplest(value: Any) -> Any:
    return _simplifier(value.__class__)(value)


@cache
def _simplifier(kind: Any) -> Callable[[Any], Any]:
    """Worked out once for each class, since a look can hold a million values."""
    if issubclass(kind, _AS_TEXT):
        return str
    is_plain = not (_spread_prefixes(kind) or issubclass(kind, PerArm))
    names, later = _field_types(kind) if is_plain else None, _added_later(kind)

    def simplest(value: Any) -> Any:
        keys = _simpler(value) if names is None else {e: getattr(value, e) for e in names}
        for name, default in later.items():
            if keys[name] == default:
                del keys[name]
        return keys

    return simplest


_CANONICAL = json.JSONEncoder(
    default=_simplest, sort_keys=True, separators=(",", ":"), ensure_ascii=False
)


def canonical(value: Any) -> str:
    """The one JSON text of a value: what is stored, and what is hashed."""
    return _CANONICAL.encode(value)


def readable(value: Any, *, ascii_only: bool) -> str:
    return json.dumps(value, default=_simpler, indent=2, ensure_ascii=ascii_only)


def from_json(kind: type[T], text: str) -> T:
    """Rebuild a value. A field that the text lacks takes its default, so old records still open."""
    rebuilt: T = _rebuilder(cast(Any, kind))(json.loads(text))
    return rebuilt


def _as_it_is(value: Any) -> Any:
    return value


@cache
def _rebuilder(kind: Any) -> Rebuild:
    rebuild = _rebuilder_of_values(kind)
    return rebuild if rebuild is _as_it_is else lambda e: None if e is None else rebuild(e)


def _rebuilder_of_values(kind: Any) -> Rebuild:
    if kind is date:
        return date.fromisoformat
    if kind is Decimal or kind is Fraction:
        return cast(Rebuild, kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _rebuilder_of_values(next(each for each in arguments if each is not NoneType))
    if origin is tuple:
        return lambda value: tuple(map(_rebuilder(arguments[0]), value))
    if origin is dict:
        return lambda value: {key: _rebuilder(arguments[1])(e) for key, e in value.items()}
    if of_each := _value_type(kind):
        return partial(_per_arm, origin or kind, of_each)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return _dataclass_rebuilder(kind)
    return _as_it_is


def _per_arm(kind: Any, of_each: Any, value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    by_arm = {key.removeprefix(kind.key_prefix): item for key, item in value.items()}
    return kind(_rebuilder(of_each)(by_arm[arm]) for arm in NAMES[len(value)])


def _dataclass_rebuilder(kind: type) -> Rebuild:
    rebuilders = {name: _rebuilder(hint) for name, hint in _field_types(kind).items()}
    not_plain = [each for each in rebuilders.items() if each[1] is not _as_it_is]
    spread = list(_spread_prefixes(kind).items())

    def rebuild(value: dict[str, Any]) -> Any:
        for name, prefix in spread:
            arms = [arm for arm in get_args(Arm) if prefix + arm in value]
            value[name] = {arm: value.pop(prefix + arm) for arm in arms}
        for name, rebuilder in not_plain:
            if name in value:
                value[name] = rebuilder(value[name])
        return kind(**value)

    return rebuild


@cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


@cache
def _value_type(kind: Any) -> Any:
    """The X of `PerArm[X]`, or of a class made from it. None for any other type."""
    candidates = kind, *getattr(kind, "__orig_bases__", ())
    return next((get_args(each)[0] for each in candidates if get_origin(each) is PerArm), None)


@cache
def _spread_prefixes(kind: type) -> dict[str, str]:
    return {
        name: mark.prefix
        for name, hint in get_type_hints(kind, include_extras=True).items()
        for mark in getattr(hint, "__metadata__", ())
        if isinstance(mark, Spread)
    }


@cache
def _added_later(kind: type) -> dict[str, Any]:
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return {field.name: field.default for field in fields if "added_later" in field.metadata}
