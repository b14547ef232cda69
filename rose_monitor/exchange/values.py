"""What each cell means."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.exchange.columns import check_field, misshapen
from rose_monitor.exchange.dates import column_order, read_date
from rose_monitor.exchange.grid import Cell, match_key
from rose_monitor.exchange.history import read_history
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import Vocabulary, is_not_known, words_for
from rose_monitor.user_text import checked

DATE_FIELDS = (
    "enrolled",
    "response_date",
    "toxicity_date",
    "withdrawal_date",
    "enrolled_known_by",
    "withdrawal_known_by",
)
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")

Reader = Callable[[Cell], Any]


class Replacements:
    """The user's choices of what a cell means, each FIELD:RAW=VALUE."""

    def __init__(self, options: Sequence[str]) -> None:
        self.by_field: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for text in options:
            match = re.fullmatch(r"([^:]+):(.*)=([^=]*)", text)
            if not match:
                raise misshapen(text, "value", "FIELD:RAW=VALUE")
            self.by_field[check_field(match[1], "value")][match_key(match[2])] = match[3].strip()

    def apply(self, field: str, raw: Cell) -> Cell:
        chosen = self.by_field[field]
        return chosen.get(match_key(raw), raw) if chosen else raw


def column_reader(
    field: str,
    cells: set[Cell],
    protocol: Protocol,
    replacements: Replacements,
    order: str | None,
    calendar: Calendar,
) -> Reader:
    """Reads a column's cells in the light of all of them. None means not known."""
    read: Reader
    if field in DATE_FIELDS:
        order = order or column_order(replacements.apply(field, raw) for raw in cells)
        read = partial(_read_when, calendar, order, field == "enrolled")
    elif field.endswith("_history"):
        read = partial(
            read_history,
            calendar=calendar,
            words=words_for(field.removesuffix("_history"), protocol),
        )
    elif field in ("site", "withdrawal_reason"):
        read = partial(_read_text, 200 if field == "site" else 2000)
    else:
        read = partial(_read_word, words_for(field, protocol))
    unexplained = _unexplained_codes(field, cells, protocol, replacements)

    def read_cell(raw: Cell) -> Any:
        if match_key(raw) in unexplained:
            raise EntryError(
                "is one of a set of codes.",
                Remedy("Give {}.", Input("value", f"{field}:{raw}=VALUE")),
            )
        value = replacements.apply(field, raw)
        return None if is_not_known(str(value)) else read(value)

    return read_cell


def read_patient_id(raw: Cell) -> str:
    if isinstance(raw, date) or _SCIENTIFIC.fullmatch(raw):
        raise EntryError(
            "looks like an ID that a spreadsheet changed.", "Format the column as text."
        )
    if is_not_known(raw):
        raise EntryError("is no patient ID.", "Fill it in, or leave the row out.")
    return _read_text(200, raw)


def _read_when(calendar: Calendar, order: str | None, is_start: bool, raw: Cell) -> When:
    day = read_date(raw, order)
    try:
        return calendar.when(day, is_start=is_start)
    except EntryError as error:
        raise EntryError.saying(error.notice.prefixed("cannot be right: ")) from None


def _read_text(longest: int, raw: Cell) -> str:
    try:
        return checked("It", str(raw), longest)
    except EntryError:
        raise EntryError("is too long, or has a character that cannot be printed.") from None


def _read_word(words: Vocabulary, raw: Cell) -> str:
    value = words.meaning(str(raw)) or words.meaning(match_key(raw))
    if value is None:
        template = "Give {}, with one of {}."
        terms: list[Input | str] = [
            Input("value", f"{words.field}:{raw}=VALUE"),
            ", ".join(words.values),
        ]
        if words.field == "arm":
            template, terms = template + " Or leave its rows out with {}.", [*terms, Input("where")]
        raise EntryError(f"is an unknown {words.field}.", Remedy(template, *terms))
    return value


def _unexplained_codes(
    field: str, cells: set[Cell], protocol: Protocol, replacements: Replacements
) -> set[str]:
    """In a column of codes such as 1 to 5, even 1 and 0 cannot be taken for yes and no."""
    if field not in ("response", "toxicity", "withdrawn"):
        return set()
    words, explained = words_for(field, protocol), replacements.by_field[field]
    numbers = {key for key in (*map(match_key, cells), *explained) if _NUMBER.fullmatch(key)}
    is_plain = all(
        words.meaning(key) and words.meaning(explained.get(key, key)) == words.meaning(key)
        for key in numbers
    )
    return set() if is_plain else numbers - set(explained)
