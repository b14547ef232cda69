"""Protocol files for a design that was chosen: a new one, or an old one with its design changed."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

import tomlkit
from tomlkit.items import AoT, Item, Table

from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.model import Plan
from rose_monitor.protocol.arguments import arguments_of
from rose_monitor.resources import shipped_folder
from rose_monitor.user_text import checked

LONGEST_NAME, LONGEST_TITLE = 80, 500


def new_source(plan: Plan, *, trial: str, title: str, **labels: str) -> str:
    """The commented template, filled in. `labels` has one for each arm."""
    details = {
        "id": _quoted(checked("The trial ID", trial, LONGEST_NAME, field="trial")),
        "title": _quoted(checked("The title", title, LONGEST_TITLE, field="title")),
    }
    arms: dict[str, str] = {
        arm: _quoted(checked(f"The {arm} dose", labels[arm], LONGEST_NAME, field=arm))
        for arm in NAMES[plan.doses]
    }
    template = (shipped_folder("templates") / "protocol.toml").read_text(encoding="utf-8")
    # Its opening paragraph says that the values are made up, which these are not.
    tables = template.partition("\n\n")[2]
    return with_design(_with_table(_with_table(tables, "trial", details), "arms", arms), plan)


def with_design(source: str, plan: Plan) -> str:
    values = {name: _value(name, typed) for name, typed in arguments_of(plan).items()}
    values.pop("doses", None)  # A protocol has as many as its [arms].
    # Stated even where they are the defaults, so that the file shows where to change them.
    usual = {} if plan.method == "fixed" else {"ratio": "1", "interims": "[]"}
    if plan.doses > 2:
        usual.pop("ratio", None)
    return _with_table(source, "design", values | {n: usual[n] for n in usual if n not in values})


def _value(name: str, typed: str | tuple[str, ...]) -> str:
    if isinstance(typed, tuple):
        return f"[{', '.join(_value(name, each) for each in typed)}]"
    if name == "looks":
        *sizes, boundary = typed.split(":")
        keys = PerArm(sizes).keyed("n_") | {"boundary": boundary}
        return f"{{{', '.join(f'{key} = {value}' for key, value in keys.items())}}}"
    return _quoted(typed) if name == "method" or "/" in typed else typed


def _quoted(text: str) -> str:
    return tomlkit.string(text).as_string()


def _with_table(source: str, name: str, values: Mapping[str, str]) -> str:
    """The table gets these values, which are TOML already, and loses any others."""
    for key in values:
        source = _uncommented(source, name, key)
    old = _exactly(source)[name]
    document: Any = _document(source)
    for key in old.keys() - values.keys():
        del document[name][key]
    table = document[name]  # Only now, since deleting spoils tomlkit's view of a scattered table.
    for key, value in values.items():
        if old.get(key) != _exactly(f"value = {value}")["value"]:
            _set(table, key, value)
    return tomlkit.dumps(document)


def _set(table: Any, key: str, value: str) -> None:
    if isinstance(old := table.get(key), Item) and old.trivia.comment:
        column = len(old.as_string() + old.trivia.comment_ws)
        old.trivia.comment_ws = " " * max(1, column - len(value))
    table[key] = tomlkit.value(value)


def _uncommented(source: str, name: str, key: str) -> str:
    """A key that the table has only as a comment takes that place, and keeps its explanation."""
    for found in re.finditer(rf"^# *(?={key} *=)", source, re.MULTILINE):
        changed = source[: found.start()] + source[found.end() :]
        with suppress(tomllib.TOMLDecodeError):
            if key in _exactly(changed)[name].keys() - _exactly(source)[name].keys():
                return changed
    return source


def _document(source: str) -> tomlkit.TOMLDocument:
    """tomlkit files the comments above a heading under the table before it, where they would get
    keys added below them, or be deleted. Here they stand between the tables."""
    document = tomlkit.TOMLDocument(parsed=True)
    for key, item in tomlkit.parse(source).body:
        document.append(key, item)
        for comment in _take_closing_comments(item):
            document.append(None, comment)
    return document


def _take_closing_comments(item: Item) -> list[Item]:
    if isinstance(item, AoT):
        return _take_closing_comments(item[-1])
    body, taken = item.value.body if isinstance(item, Table) else [], list[Item]()
    while body and body[-1][0] is None:
        taken.insert(0, body.pop()[1])
    return _take_closing_comments(body[-1][1]) + taken if body else taken


def _exactly(source: str) -> dict[str, Any]:
    return tomllib.loads(source, parse_float=Decimal)
