"""Rows that are there for the reader, and are no patient: labels, totals and notes."""

import re
from collections.abc import Mapping
from functools import lru_cache

from rose_monitor.exchange.cells import Cell, cell
from rose_monitor.exchange.fields import field_named, field_under
from rose_monitor.exchange.formats.grid import Values
from rose_monitor.exchange.values.meanings import Meanings

_COUNT = r"(?: ?[:=](?: ?\d.*)?| ?\(.*\)| n ?= ?\d+)?"
_TOTAL = re.compile(rf"(?:[^:]{{1,30}} |sub-?)?totals?\b(?: [a-z]+){{0,3}}{_COUNT}", re.IGNORECASE)
_SUMMARY = re.compile(
    rf"(?:sum|summe|gesamt|totaal|totale|count|mean|median|average|overall|all(?: [a-z]+)?){_COUNT}"
    r"|n ?= ?\d+|\(?\d+ (?:patients|subjects|rows|records)(?: [a-z]+)?\)?",
    re.IGNORECASE,
)
_NAMES_AN_ID = re.compile(
    r"\D*\b(?:id|identifier|identification|number|no|code)\b\D*(?:\(.*\))?", re.IGNORECASE
)
_UNITS = re.compile(r"[(\[]?units?[)\]:]?|-+", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d]")
_UNIT = re.compile(r"[(\[]? ?([^\W\d]|[%/°\u00d7]|-+$|1/|10[\^*eE\u00b2-\u00b9\u2070-\u2079])")
FEWEST_WORDS_OF_A_NOTE = 3
LONGEST_TITLE = 200


@lru_cache(maxsize=1024)
def _look_of(title: str) -> tuple[bool, bool, bool]:
    """Whether it reads as a total, as another summary, and as a sentence."""
    is_sentence = title.count(" ") + 1 >= FEWEST_WORDS_OF_A_NOTE
    return bool(_TOTAL.fullmatch(title)), bool(_SUMMARY.fullmatch(title)), is_sentence


class NonDataRows:
    def __init__(self, meanings: Meanings) -> None:
        self._meanings = meanings

    def kind(self, cells: Mapping[str, Cell], row: Values, *, under_header: bool) -> str | None:
        """What the row is, such as "a total", or None if it may be a patient's."""
        title = str(cells["patient"])[:LONGEST_TITLE]
        if not title or (under_header and _UNITS.fullmatch(title)):
            return self._untitled(cells, row, under_header)
        is_label = under_header and (field_under(title) or _NAMES_AN_ID.fullmatch(title))
        is_total, is_summary, is_sentence = _look_of(title)
        if not (is_label or is_total or is_summary or is_sentence):
            return None
        if self._has(cells, "id", "date"):
            return None
        # A total may be an arm's. Any other of these words, beside an arm, could be initials.
        if is_total or (is_summary and not self._meanings.is_value("arm", cells.get("arm", ""))):
            return "a total"
        if sum(cell(value) != "" for value in row if value is not None) == 1:
            return "a note"
        return "labels" if is_label and not self._has(cells, "word") else None

    def _untitled(self, cells: Mapping[str, Cell], row: Values, under_header: bool) -> str | None:
        if self._has(cells, "date"):
            return None
        if any(_TOTAL.fullmatch(str(cell(value))[:LONGEST_TITLE]) for value in row if value):
            return "a total"
        # Units and prompts, such as "mg" and "dd/mm/yyyy".
        filled = {name: value for name, value in cells.items() if value}
        numbers = [name for name in filled if self._meanings.number_measure(name)]
        are_words = all(
            isinstance(value, str)
            and (_UNIT.match(value) if name in numbers else _LETTER.search(value))
            for name, value in filled.items()
        )
        is_telling = numbers or any(field_named(name).holds in ("word", "date") for name in filled)
        is_label = under_header and are_words and is_telling and not self._has(cells, "word")
        return "labels" if is_label else None

    def _has(self, cells: Mapping[str, Cell], *kinds: str) -> bool:
        """Whether some field of these kinds has a value. "Responder" is a header as well."""
        return any(
            self._meanings.is_value(name, value)
            and (name == "patient" or field_under(str(value)[:LONGEST_TITLE]) != name)
            for name, value in cells.items()
            if field_named(name).holds in kinds
        )
