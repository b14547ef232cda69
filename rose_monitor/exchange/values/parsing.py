"""What each cell of a column means."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import Cell, PartialDate, Percentage, Unreadable, match_key
from rose_monitor.exchange.dates.conventions import Conventions
from rose_monitor.exchange.fields import LISTS, field_named
from rose_monitor.exchange.values.lists import read_history, read_list, read_strata_cell
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.exchange.values.numbers import DecimalMark, likely_codes
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.fields import OF_A_STRATUM
from rose_monitor.patients.kinds.details import Detail
from rose_monitor.patients.kinds.measurement import find_measure, read_value
from rose_monitor.patients.kinds.quantities import split_bound
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Measure
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import LONGEST_QUOTED, checked, folded

PLACEHOLDERS = frozenset(
    (
        "0001-01-01 1111-11-11 1753-01-01 1800-01-01 1899-12-30 1899-12-31 1900-01-01 1901-01-01 "
        "1904-01-01 1959-12-31 1960-01-01 1960-01 1960 1969-12-31 1970-01-01 1970-01 1970 "
        "1980-01-01 1999-09-09 2099-12-31 2999-12-31 9999-01-01 9999-09-09 9999-12-31"
    ).split()
)
"""Day zero of some system, the day before it in a western time zone, or a row of nines."""
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_ID_AS_FLOAT = re.compile(r"\d+\.0")
_NOUNS = {"serious": "seriousness", "related": "relation"}

Reader = Callable[[Cell], Any]
"""Gives None for a value that is not known."""


def id_reader(cells: Collection[Cell], meanings: Meanings) -> Reader:
    # A tool that took a column of IDs for numbers leaves ".0" on every one.
    all_floats = all(_ID_AS_FLOAT.fullmatch(str(raw)) for raw in cells)

    def read_id(raw: Cell) -> str:
        value = _readable(meanings.replaced("patient", raw))
        if isinstance(value, date | PartialDate) or _SCIENTIFIC.fullmatch(str(value)):
            raise EntryError(
                "looks like an ID that a spreadsheet changed.", "Format the column as text."
            )
        if is_not_known(str(value)):
            raise EntryError("is no patient ID.", "Fill it in, or leave the row out.")
        patient_id = _read_text(field_named("patient"), value)
        return patient_id.removesuffix(".0") if all_floats else patient_id

    return read_id


def column_reader(
    field: Detail,
    cells: Collection[Cell],
    meanings: Meanings,
    conventions: Conventions,
    calendar: Calendar,
) -> Reader:
    """Reads a column's cells in the light of all of them."""
    read: Reader
    may_be_coded = field.may_be_coded
    match field.holds:
        case "date":
            read = partial(_read_when, field, conventions.reader(field.name), calendar)
        case "history":
            read = partial(read_history, calendar=calendar, words=meanings.words(field.name))
        case "list":
            kind = LISTS[field.name.partition(".")[0]]
            read = partial(read_list, kind=kind, protocol=meanings.protocol, calendar=calendar)
        case "strata":
            read = read_strata_cell
        case "measure":
            measure = find_measure(field.name.partition(".")[2], meanings.protocol)
            read, may_be_coded = partial(_read_measure, field, measure), measure.kind == "yes-no"
        case "word" if field.words and not field.is_evidence:
            read = partial(_read_detail, field, meanings)
        case "word":
            read = partial(_read_word, field, meanings)
        case _:
            read = partial(_read_text if field.convert is str else _read_converted, field)
    unexplained = _unexplained_codes(field.name, cells, meanings) if may_be_coded else set()
    levels = meanings.words(field.name) if field.name.startswith(OF_A_STRATUM) else None

    def read_cell(raw: Cell) -> Any:
        if match_key(spelled := meanings.spelling(field.name, raw)) in unexplained:
            raise EntryError("is one of a set of codes.", Remedy("Give {}.", _say(field, spelled)))
        if isinstance(raw, Percentage) and field.holds == "measure":
            raise EntryError("is shown as a percentage.", "Format the column as plain numbers.")
        value = _readable(meanings.replaced(field.name, raw))
        is_level = levels and levels.meaning(str(value))  # NA may be North America.
        is_sodium = field.name == "test" and folded(str(value)) == "na"
        return None if is_not_known(str(value)) and not (is_level or is_sodium) else read(value)

    return read_cell


def severity_reader(read_grade: Reader, meanings: Meanings) -> Reader:
    """A severity of 3 need not be grade 3, so each one needs the user's word for it."""

    def read_severity(raw: Cell) -> Any:
        if not (is_not_known(str(raw)) or meanings.is_replaced("grade", raw)):
            remedy = Remedy("Give {}.", _say(field_named("grade"), raw, "GRADE"))
            raise EntryError("is a severity, and no CTCAE grade.", remedy)
        return read_grade(raw)

    return read_severity


def number_reader(field: Detail, measure: Measure, mark: DecimalMark, meanings: Meanings) -> Reader:
    def read_number(raw: Cell) -> Any:
        if isinstance(raw, Percentage):
            raise EntryError("is shown as a percentage.", "Format the column as plain numbers.")
        if is_not_known(text := str(_readable(meanings.replaced(field.name, raw)))):
            return None
        bound, number = split_bound(text)
        plain = text if meanings.is_replaced(field.name, raw) else bound + mark.plain(number)
        with suppress(EntryError):
            return field.read(plain) if field.holds == "number" else read_value(measure, plain)
        remedy = Remedy("Write it as 71.5, with no unit. Or give {}.", _say(field, text))
        raise EntryError(f"is not a number for {measure.id}.", remedy)

    return read_number


def refusing_codes(
    read_number: Reader,
    field: Detail,
    measure: Measure,
    cells: Collection[Cell],
    meanings: Meanings,
) -> Reader:
    numbers = set()
    for raw in cells:
        with suppress(EntryError):
            numbers.add(read_number(raw))
    codes = likely_codes({each for each in numbers if _NUMBER.fullmatch(str(each))}, measure)

    def read_unless_code(raw: Cell) -> Any:
        number = read_number(raw)
        if number in codes and not meanings.is_replaced(field.name, raw):
            template = "If it is one, give {}. If it is a real value, give {}."
            remedy = Remedy(template, _say(field, raw, ""), _say(field, raw, number))
            raise EntryError("is likely a code for a missing value.", remedy)
        return number

    return read_unless_code


def verbatim_reader(field: Detail, meanings: Meanings) -> Reader:
    """For text in our own export, where even NA or #REF! is only what somebody typed."""
    return lambda raw: (
        _read_text(field, text) if (text := meanings.replaced(field.name, raw)) else None
    )


def _readable(value: Cell) -> Cell:
    if isinstance(value, Unreadable):
        raise EntryError(value.cause, value.remedy)
    return value


def _say(field: Detail, raw: Cell, value: str = "VALUE") -> Input:
    """The input that would say what a cell means."""
    can_be_typed = len(str(raw)) <= LONGEST_QUOTED and str(raw).isprintable()
    return Input("value", f"{field.name}:{raw if can_be_typed else 'RAW'}={value}")


def _read_when(
    field: Detail, read_date: Callable[[Cell], date | str], calendar: Calendar, raw: Cell
) -> When:
    day = read_date(raw)
    if str(day) in PLACEHOLDERS:
        raise EntryError(
            f"is a placeholder{'' if str(day) == str(raw) else f' ({day})'}, not a real date.",
            Remedy("Mend it. If the date is not known, give {}.", _say(field, raw, "")),
        )
    try:
        return calendar.when(day, is_start=field.is_start)
    except EntryError as error:
        raise EntryError.saying(error.notice.prefixed("cannot be right: ")) from None


def _read_text(field: Detail, raw: Cell) -> str:
    if field.name == "site" and isinstance(raw, date | PartialDate):
        raise EntryError("looks like a site that a spreadsheet changed.", "Format it as text.")
    try:
        return checked("It", str(raw), field.longest)
    except EntryError:
        raise EntryError("is too long, or has a character that cannot be printed.") from None


def _read_converted(field: Detail, raw: Cell) -> Any:
    text = _read_text(field, raw)
    try:
        return field.convert(text)
    except EntryError:
        remedy = Remedy("{} To say what it means, give {}.", field.hint, _say(field, raw))
        raise EntryError(f"is an unknown {field.name}.", remedy) from None


def _read_word(field: Detail, meanings: Meanings, raw: Cell) -> str:
    if (value := meanings.word(field.name, raw)) is None:
        template = "Give {}, with one of {}."
        terms: list[Input | str] = [_say(field, raw), ", ".join(meanings.words(field.name).values)]
        if field.name == "arm":
            template += " To leave its rows out, give {}."
            terms.append(Input("where", "COLUMN=VALUE"))
        raise EntryError(
            f"is an unknown {_NOUNS.get(field.name, field.name)}.", Remedy(template, *terms)
        )
    return value


def _read_detail(field: Detail, meanings: Meanings, raw: Cell) -> Any:
    with suppress(EntryError):
        return field.read(match_key(raw))
    return _read_word(field, meanings, raw)  # Refuses it, and says how to explain it.


def _read_measure(field: Detail, measure: Measure, raw: Cell) -> str:
    with suppress(EntryError):
        return read_value(measure, str(raw))
    with suppress(EntryError):  # The level 1, written 1.0.
        return read_value(measure, match_key(raw))
    values = ", ".join(measure.levels) or "yes, no"
    remedy = Remedy("Give {}, with one of {}.", _say(field, raw), values)
    raise EntryError(f"is an unknown {measure.id}.", remedy)


def _unexplained_codes(field: str, cells: Collection[Cell], meanings: Meanings) -> set[str]:
    """In a column of codes such as 1 to 5, even 1 and 0 cannot be taken for yes and no."""
    words, explained = meanings.words(field), meanings.replacements[field]
    spelled = (meanings.spelling(field, raw) for raw in cells if not isinstance(raw, Unreadable))
    numbers = {key for key in (*map(match_key, spelled), *explained) if _NUMBER.fullmatch(key)}
    is_plain = all(
        words.meaning(key) and words.meaning(explained.get(key, key)) == words.meaning(key)
        for key in numbers
    )
    return set() if is_plain else numbers - set(explained)
