"""The salted hashes of rows, and a way to have most of one ready before the lock is taken."""

import hashlib
import secrets
from collections.abc import Mapping
from typing import Any

from rose_monitor.serializing import canonical

GAP = [""]
"""In place of a value to come. No column holds a list, and in text its quotes would be escaped."""
_GAP_TEXT = canonical(GAP)


def new_salt() -> str:
    return secrets.token_hex(16)


def salted_hash(salt: str, text: str) -> str:
    return hashlib.sha256((salt + text).encode()).hexdigest()


def row_hash(salt: str, row: Mapping[Any, Any]) -> str:
    return salted_hash(salt, _hashed_text(row))


def with_gaps(row: Mapping[str, Any]) -> str:
    """What `row_hash` hashes, as a %-template: it takes each `GAP`'s JSON, in order of column."""
    return _hashed_text(row).replace("%", "%%").replace(_GAP_TEXT, "%s")


def _hashed_text(row: Mapping[Any, Any]) -> str:
    # Nulls are left out, so that a migration can add a column without breaking old hashes.
    return canonical(
        {key: value for key, value in row.items() if value is not None and key != "hash"}
    )
