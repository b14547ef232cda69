"""Frozen dataclasses to JSON values and back.

pydantic would do this, but importing it would nearly double the time of every entry command.
"""

import dataclasses
import json
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from rose_monitor.arms import NAMES, Arm, PerArm, Spread

T = TypeVar("T")


def added_later(default: T, *, compare: bool = True) -> T:
    """A field that stays out of canonical JSON until it is used, so old fingerprints hold."""
    return dataclasses.field(default=default, compare=compare, metadata={"added_later": True})


def is_unused(value: Any, field: str) -> bool:
    """Whether the field was added later, and still has its default."""
    later = _added_later(value.__class__)
    return field in later and getattr(value, field) == later[field]


def _simpler(value: Any) -> Any:
    # Decimals and fractions become text, so that they stay exact.
    if isinstance(value, date | Decimal | Fraction | PurePath):
        return str(value)
    return json_fields(value)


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
    simple = _simpler(value)
    for name, default in _added_later(value.__class__).items():
        if simple[name] == default:
            del simple[name]
    return simple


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
    rebuilt: T = _rebuild(kind, json.loads(text))
    return rebuilt


def _rebuild(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if kind is date:
        return date.fromisoformat(value)
    if kind is Decimal or kind is Fraction:
        return kind(value)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _rebuild(next(option for option in arguments if option is not NoneType), value)
    if origin is tuple:
        return tuple(_rebuild(arguments[0], item) for item in value)
    if origin is dict:
        return {key: _rebuild(arguments[1], item) for key, item in value.items()}
    if isinstance(value, dict) and (of_each := _value_type(kind)):
        by_arm = {key.removeprefix(kind.key_prefix): item for key, item in value.items()}
        return (origin or kind)(_rebuild(of_each, by_arm[arm]) for arm in NAMES[len(value)])
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        types = _field_types(kind)
        for name, prefix in _spread_prefixes(kind).items():
            arms = [arm for arm in get_args(Arm) if prefix + arm in value]
            value[name] = {arm: value.pop(prefix + arm) for arm in arms}
        return kind(**{name: _rebuild(types[name], item) for name, item in value.items()})
    return value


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
