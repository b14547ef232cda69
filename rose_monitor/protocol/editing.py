"""Setting the keys of one table in a TOML file, and leaving its comments and layout alone."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Statement:
    """A heading, a key with its value, or a line that has neither."""

    text: str
    table: tuple[str, ...]
    key: str | None = None
    is_heading: bool = False


def with_table(source: str, table: str, values: Mapping[str, str]) -> str:
    """The table gets these values, which are TOML already, and loses any others.

    A key keeps its place and its comment, even one that was commented out.
    """
    statements = [each for each in _statements(source) if _is_kept(each, table, values)]
    if not any(each.table == (table,) for each in statements):
        statements += [Statement("", ()), Statement(f"[{table}]", (table,), is_heading=True)]
    lines = [each.text for each in statements]
    own = [(place, each) for place, each in enumerate(statements) if each.table == (table,)]
    places = {key: place for place, each in own if (key := _commented_key(each.text))}
    places |= {each.key: place for place, each in own if each.key is not None}
    end = max(place for place, each in own if each.is_heading or each.key is not None)
    added = [f"{key} = {value}" for key, value in values.items() if key not in places]
    for key in values.keys() & places.keys():
        lines[places[key]] = _rewritten(lines[places[key]], f"{key} = {values[key]}")
    return "\n".join([*lines[: end + 1], *added, *lines[end + 1 :]]) + "\n"


def _is_kept(statement: Statement, table: str, values: Mapping[str, str]) -> bool:
    if statement.key is None and not statement.is_heading:
        return True
    if statement.table == (table,):
        return statement.is_heading or statement.key in values
    # Inline tables, dotted keys and tables within it are other ways to give it values.
    return (*statement.table, statement.key)[0] != table


def _statements(source: str) -> Iterator[Statement]:
    # Only the parser knows where a list or a text of several lines ends.
    table: tuple[str, ...] = ()
    lines: list[str] = []
    for line in source.removesuffix("\n").split("\n"):
        lines.append(line)
        if (parsed := _parsed(text := "\n".join(lines))) is None:
            continue
        lines.clear()
        if text.lstrip().startswith("["):
            table = _heading(parsed)
            yield Statement(text, table, is_heading=True)
        else:
            yield Statement(text, table, next(iter(parsed), None))


def _heading(parsed: object) -> tuple[str, ...]:
    if not (isinstance(parsed, dict) and parsed):
        return ()
    ((name, inner),) = parsed.items()
    return name, *_heading(inner)


def _commented_key(line: str) -> str | None:
    return next(iter(_parsed(line.removeprefix("#")) or ()), None) if line[:1] == "#" else None


def _rewritten(old: str, new: str) -> str:
    old = old.removeprefix("#").lstrip()
    # The comment starts at the first # that is not inside the value.
    start = next((n for n, sign in enumerate(old) if sign == "#" and _parsed(old[:n])), None)
    return new if start is None else f"{new}  ".ljust(start if "\n" not in old else 0) + old[start:]


def _parsed(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return None
