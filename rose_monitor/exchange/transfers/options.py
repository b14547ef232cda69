"""A transfer's options: a table for each SDTM domain, and one for each file that is not SDTM."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.exchange.options import ImportOptions, options_text, parsed_toml, toml_line
from rose_monitor.files import PathLike
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.kinds import FILE_KINDS
from rose_monitor.user_text import quoted, shortened

KINDS = ("patients", "responses", *FILE_KINDS)
"""What the rows of a file can be."""
MOST_RULES = 100
_DOMAIN = re.compile("[A-Za-z]{2}")
_DEFAULTS = {each.name: each.default for each in fields(ImportOptions)}
_EXAMPLE = """\
# The options of a transfer. Standard SDTM needs none. For example:
#
# [dm]
# where = ["ARM=240 mg", "ARM=960 mg"]
"""


@dataclass(frozen=True)
class FileRule:
    """How to read the one file whose name fits the pattern."""

    name: str
    kind: str
    options: ImportOptions = field(default_factory=ImportOptions)

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name):
            raise FileError("Each of [[files]] needs a name.", 'Give one, as name = "ae_*.csv".')
        if self.kind not in KINDS:
            cause = f"In [[files]], {quoted(self.name)} needs a kind."
            raise FileError(cause, f"Give one of {', '.join(KINDS)}.")

    @property
    def label(self) -> str:
        return f"{shortened(self.name)} ({self.kind})"


@dataclass(frozen=True)
class TransferOptions:
    domains: Mapping[str, ImportOptions] = field(default_factory=dict)
    """By the domain's two letters, in either case."""
    files: Sequence[FileRule] = ()

    def of(self, domain: str | None) -> ImportOptions:
        given = (each for name, each in self.domains.items() if name.upper() == domain)
        return next(given, ImportOptions())

    @classmethod
    def read(cls, file: PathLike) -> "TransferOptions":
        return cls.from_toml(options_text(Path(file)), str(file))

    @classmethod
    def from_toml(cls, text: str, name: str) -> "TransferOptions":
        tables = parsed_toml(text, name)
        files = tables.pop("files", [])
        if not (isinstance(files, list) and all(isinstance(each, dict) for each in files)):
            raise FileError(f"In {name}, each file needs the heading [[files]].")
        if len(files) > MOST_RULES:
            raise FileError(f"{name} has over {MOST_RULES} of [[files]].")
        for key, table in tables.items():
            if not (_DOMAIN.fullmatch(key) and isinstance(table, dict)):
                raise FileError(
                    f"{name} has {quoted(key)}, which is no domain's table.",
                    "Put each option under a domain, such as [dm], or under [[files]].",
                )
            if key != key.lower() and key.lower() in tables:
                raise FileError(f"{name} has two tables for {key.upper()}.", "Make them one.")
        return cls(
            {key.lower(): _options(each, f"[{key}] of {name}") for key, each in tables.items()},
            tuple(
                FileRule(e.pop("name", ""), e.pop("kind", ""), _options(e, f"[[files]] of {name}"))
                for e in files
            ),
        )

    def as_toml(self) -> str:
        tables = [f"[{name.lower()}]\n{each.as_toml()}" for name, each in self.domains.items()]
        tables += (
            f"[[files]]\n{toml_line('name', e.name)}\n{toml_line('kind', e.kind)}\n"
            + e.options.as_toml()
            for e in self.files
        )
        return "\n".join(tables) or _EXAMPLE


def _options(table: Mapping[str, Any], name: str) -> ImportOptions:
    if table.get("complete") is False:
        raise FileError(f"{name} has complete = false, and every file of a transfer is complete.")
    try:
        return ImportOptions.from_table(table, name)
    except FileError as error:
        raise FileError.saying(as_options(error.notice, name)) from None


def reading_as(kind: str, given: ImportOptions) -> ImportOptions:
    """The user's options, for rows of this kind."""
    listed = FILE_KINDS.get(kind)
    is_other = given.best_response and kind != "responses"
    if is_other or given.listed not in (None, listed):
        raise FileError(
            f"Its rows are read as {kind}, and its options name another kind.", "Take that out."
        )
    return replace(
        given, kind=kind if listed else None, best_response=kind == "responses", complete=True
    )


def as_options(notice: Notice, table: str = "its table of the options") -> Notice:
    """The same notice, with each option that it advises as a line of that table."""

    def spelled(term: Input | Action | str) -> Input | Action | str:
        if not isinstance(term, Input) or term.name not in _DEFAULTS:
            return term
        default = _DEFAULTS[term.name]
        if term.value is None and default is not False:
            return f"{term.name} (in {table})"
        value = [term.value] if default == () else term.value or True
        return f"{toml_line(term.name, value)} in {table}"

    remedy = notice.remedy and Remedy(notice.remedy.template, *map(spelled, notice.remedy.terms))
    return Notice(notice.cause, remedy, details=[as_options(e, table) for e in notice.details])
