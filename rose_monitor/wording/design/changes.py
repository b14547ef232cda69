"""What one version of a protocol changed, key by key.

It compares what was locked and not the files, whose comments and block sizes are closed.
"""

import json
from collections.abc import Iterator, Sequence

from rose_monitor.grammar import joined
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import canonical
from rose_monitor.wording.table import Row, Table

NOT_SET = "Not set"


def changes_table(
    old: Protocol,
    new: Protocol,
    old_blocks: Sequence[int] | None = None,
    new_blocks: Sequence[int] | None = None,
) -> Table | None:
    was, now = _settings(old, old_blocks), _settings(new, new_blocks)
    rows: list[Row] = [
        (key, was.get(key, NOT_SET), now.get(key, NOT_SET))
        for key in sorted(was | now)
        if was.get(key) != now.get(key)
    ]
    return Table("What changed", ("Key", "Was", "Became"), rows, text_columns=3) if rows else None


def _settings(protocol: Protocol, block_sizes: Sequence[int] | None) -> dict[str, str]:
    """By the keys of the protocol file, and with the looks that were computed from them."""
    tables = json.loads(canonical(protocol))
    tables["design"] = tables["design"]["plan"] | {"typed_looks": None}
    for rule in ("toxicity", "futility"):
        tables[rule] = tables.get(rule) and tables[rule]["plan"]
    tables["measures"] = {each.pop("id"): each for each in tables.get("measures", ())}
    plans = (each["plan"] for each in tables.pop("watches", ()))
    tables["watch"] = {
        each.pop("id"): each | {"first": None, "from": each["first"]} for each in plans
    }
    tables["randomization"] = {"strata": tables.pop("strata"), "block_sizes": block_sizes}
    design = protocol.design
    names = [*(f"interim {n + 1}" for n in range(len(design.interims))), "final look"]
    looks = {
        f"design: {name}": f"{joined(list(map(str, look.sizes)))} patients, "
        f"boundary {look.decimal_boundary:f}"
        for name, look in zip(names, design.looks, strict=True)
    }
    return dict(_flattened(tables, "")) | looks


def _flattened(value: object, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        if value:
            yield key, ", ".join(map(str, value))
    elif value is not None:
        yield key, json.dumps(value) if isinstance(value, bool) else str(value)
