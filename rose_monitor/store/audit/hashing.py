"""The salted hashes of rows. What is hashed is a row's `canonical` JSON, without its nulls.

Nulls are left out so that a migration can add a column without breaking old hashes. Rows are
encoded many at a time, column by column, which is several times as fast as one by one.
"""

import hashlib
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from json.encoder import encode_basestring
from types import NoneType
from typing import Any

from rose_monitor.serializing import canonical

GENESIS = "0" * 64
"""What the first entry follows."""
SALT_BYTES = 16
Columns = Mapping[str, Sequence[Any]]
"""Some rows of one table."""


def new_salt() -> str:
    return secrets.token_hex(SALT_BYTES)


def new_salts(count: int) -> list[str]:
    return secrets.token_bytes(count * SALT_BYTES).hex(" ", SALT_BYTES).split()


def salted_hash(salt: str, text: str) -> str:
    return hashlib.sha256(f"{salt}{text}".encode()).hexdigest()


def row_texts(columns: Columns) -> list[str]:
    return [f"{{{each[1:]}}}" for each in _members(columns)]


def texts_around(gap: str, columns: Columns) -> Iterator[tuple[str, str]]:
    """Each row's text before and after the value of one more column, which is not yet known."""
    before = _members({name: column for name, column in columns.items() if name < gap})
    after = _members({name: column for name, column in columns.items() if name > gap})
    for left, right in zip(before, after, strict=True):
        yield f'{{{left[1:]},"{gap}":"', f'"{right}}}'


def _members(columns: Columns) -> Iterator[str]:
    """Each row's keys and values, each pair after a comma."""
    encoded = (_encoded(f',"{name}":', columns[name]) for name in sorted(columns))
    return map("".join, zip(*encoded, strict=True))


def _encoded(key: str, column: Sequence[Any]) -> Iterable[str]:
    kinds = set(map(type, column))
    if kinds == {str} and column[0] != column[-1]:  # Such as hashes, of which no two are alike.
        return map(key.__add__, map(encode_basestring, column))
    kinds.discard(NoneType)
    if len(kinds) > 1 or not kinds <= {str, int, bool, date}:  # A set takes 1 and True for one.
        return ["" if each is None else key + canonical(each) for each in column]
    encode: Any = encode_basestring if str in kinds else str if int in kinds else canonical
    known = {each: "" if each is None else key + encode(each) for each in set(column)}
    return map(known.__getitem__, column)
