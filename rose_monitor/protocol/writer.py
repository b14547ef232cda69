"""Protocol files for a design that was chosen: a new one, or an old one with its design changed."""

import json

from rose_monitor.design.model import Plan
from rose_monitor.protocol.arguments import arguments_of
from rose_monitor.protocol.editing import with_table
from rose_monitor.resources import shipped_folder
from rose_monitor.user_text import checked

LONGEST_NAME, LONGEST_TITLE = 80, 500


def new_source(plan: Plan, *, trial: str, title: str, low: str, high: str) -> str:
    """The commented template, filled in."""
    details = {
        "id": _quoted(checked("The trial ID", trial, LONGEST_NAME, field="trial")),
        "title": _quoted(checked("The title", title, LONGEST_TITLE, field="title")),
    }
    arms = {
        arm: _quoted(checked(f"The {arm} dose", label, LONGEST_NAME, field=arm))
        for arm, label in (("low", low), ("high", high))
    }
    template = (shipped_folder("templates") / "protocol.toml").read_text(encoding="utf-8")
    # Its opening paragraph says that the values are made up, which these are not.
    tables = template.partition("\n\n")[2]
    return with_design(with_table(with_table(tables, "trial", details), "arms", arms), plan)


def with_design(source: str, plan: Plan) -> str:
    values = {name: _value(name, typed) for name, typed in arguments_of(plan).items()}
    # Stated even where they are the defaults, so that the file shows where to change them.
    usual = {} if plan.method == "fixed" else {"ratio": "1", "interims": "[]"}
    return with_table(source, "design", values | {n: usual[n] for n in usual if n not in values})


def _value(name: str, typed: str | list[str]) -> str:
    if isinstance(typed, list):
        return f"[{', '.join(_value(name, each) for each in typed)}]"
    if name == "looks":
        return "{{n_low = {}, n_high = {}, boundary = {}}}".format(*typed.split(":"))
    return _quoted(typed) if name == "method" or "/" in typed else typed


def _quoted(text: str) -> str:
    """For printable text, TOML's escapes are JSON's."""
    return json.dumps(text, ensure_ascii=False)
