"""How to read a file, and the small file that keeps those choices for a recurring export."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any, get_args

from rose_monitor.errors import FileError
from rose_monitor.exchange.fields import RowKind, check_field
from rose_monitor.exchange.values.numbers import MARKS
from rose_monitor.files import MEGABYTE, PathLike, read_bytes
from rose_monitor.grammar import suggestion
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.kinds import FILE_KINDS
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.protocol.model import Reader
from rose_monitor.serializing import added_later
from rose_monitor.user_text import decode, folded, seems_misread

DATE_ORDERS = ("dmy", "mdy", "ymd")
READERS: tuple[Reader, ...] = get_args(Reader)
DATE_ORIGINS = {
    "1900": ("excel", "spreadsheet", "excel1900", "1899-12-30"),
    "1904": ("mac", "excel1904", "1904-01-01"),
    "sas": ("stata", "1960", "1960-01-01"),
    "r": ("unix", "1970", "1970-01-01"),
}
"""Each with its other names."""


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """Each is the import command's flag of the same name, written the same way."""

    map: Sequence[str] = ()
    value: Sequence[str] = ()
    where: Sequence[str] = ()
    best_response: bool = False
    adverse_events: bool = False
    confirmed: bool = False
    known_only: bool = False
    sheet: str | None = None
    date_order: str | None = None
    date_origin: str | None = None
    encoding: str | None = None
    kind: str | None = added_later(None)
    complete: bool = added_later(False)
    decimal_mark: str | None = added_later(None)
    reader: str | None = added_later(None)

    def __post_init__(self) -> None:
        for field in fields(self):
            given = getattr(self, field.name)
            if field.default == ():
                fits = isinstance(given, list | tuple) and all(isinstance(s, str) for s in given)
            else:
                fits = isinstance(given, bool if field.default is False else str | None)
            if not fits or (field.name == "date_order" and given not in (None, *DATE_ORDERS)):
                raise FileError(f"The import option {field.name} cannot be {given!r}.")
        if self.kind not in (None, *FILE_KINDS):
            raise misshapen(str(self.kind), "kind", f"one of {', '.join(FILE_KINDS)}")
        if self.listed is ADVERSE_EVENTS:  # One spelling, which is the one that was released.
            object.__setattr__(self, "adverse_events", True)
            object.__setattr__(self, "kind", None)
        way = Input("kind" if self.kind else "adverse_events")
        for name in ("best_response", "confirmed"):
            if self.listed and getattr(self, name):
                remedy = Remedy("Give {} or {}, and not both.", Input(name), way)
                raise FileError(f"A file of {self.listed.plural} has no responses.", remedy)
        if self.decimal_mark not in (None, *MARKS):
            raise misshapen(str(self.decimal_mark), "decimal_mark", " or ".join(MARKS))
        if self.reader not in (None, *READERS):
            raise misshapen(str(self.reader), "reader", " or ".join(READERS))
        if self.date_origin and not self.origin():
            raise misshapen(self.date_origin, "date_origin", f"one of {', '.join(DATE_ORIGINS)}")

    @property
    def listed(self) -> RowKind:
        """The kind of record that each row is, if it is one."""
        if self.kind:
            return FILE_KINDS[self.kind]
        return ADVERSE_EVENTS if self.adverse_events else None

    def origin(self) -> str | None:
        """The date origin by its first name."""
        given = folded(self.date_origin or "")
        return next((name for name, more in DATE_ORIGINS.items() if given in (name, *more)), None)

    def mapped(self) -> dict[str, str]:
        """By field, the column that was named for it. An empty name skips the field."""
        pairs = (split_option(text, "map", "FIELD=COLUMN") for text in self.map)
        return {check_field(name, "map", self.listed): column for name, column in pairs}

    def conditions(self) -> list[tuple[str, str]]:
        """Each column that rows are chosen by, with a value to keep."""
        return [split_option(text, "where", "COLUMN=VALUE") for text in self.where]

    @classmethod
    def read(cls, file: PathLike) -> "ImportOptions":
        return cls.from_table(parsed_toml(options_text(Path(file)), str(file)), str(Path(file)))

    @classmethod
    def from_table(cls, saved: Mapping[str, Any], name: str) -> "ImportOptions":
        known = [field.name for field in fields(cls)]
        for key in saved:
            if key not in known:
                raise FileError(f"{name} has the unknown option {key}.{suggestion(key, known)}")
        return cls(**saved)

    def overlaid_with(self, newer: "ImportOptions") -> "ImportOptions":
        """Lists are joined, and anything else that is set replaces what was there."""
        changes: dict[str, Any] = {
            name: (*getattr(self, name), *given) if isinstance(given, list | tuple) else given
            for name, given in asdict(newer).items()
            if given
        }
        return replace(self, **changes)

    def as_toml(self) -> str:
        return "".join(f"{toml_line(k, value)}\n" for k, value in asdict(self).items() if value)


def toml_line(key: str, value: object) -> str:
    # These strings, lists and booleans are written alike in JSON and TOML.
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"


def options_text(path: Path) -> str:
    text, guessed = decode(read_bytes(path, MEGABYTE), path.name)
    if guessed and seems_misread(text):
        raise FileError(f"{path} is not UTF-8, and seems misread.", "Save it again as UTF-8.")
    return text


def parsed_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise FileError(f"{name} is not valid TOML: {error}.") from None
    except RecursionError:
        raise FileError(f"{name} is nested too deeply to be a file of options.") from None


def split_option(text: str, option: str, form: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals:
        raise misshapen(text, option, form)
    return left.strip(), right.strip()


def misshapen(text: str, option: str, form: str) -> FileError:
    return FileError(f"{text!r} cannot be read.", Remedy("{} takes {}.", Input(option), form))
