"""The words that a trial and its user know, for making sense of a cell."""

import re
from collections import defaultdict

from rose_monitor.exchange.cells import ELSEWHERE, UNCOMPUTED, Cell, Formatted, match_key, spellings
from rose_monitor.exchange.dates.spelling import looks_like_a_date
from rose_monitor.exchange.fields import check_field, field_named, fields_of
from rose_monitor.exchange.options import ImportOptions, misshapen
from rose_monitor.patients.fields import OF_A_STRATUM, levels_of
from rose_monitor.patients.kinds.measurement import PREFIX
from rose_monitor.patients.kinds.readers import OF_CENTRAL
from rose_monitor.patients.roster import Roster
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.protocol.vocabulary import (
    Vocabulary,
    words_for,
)
from rose_monitor.user_text import folded


class Meanings:
    """`replacements` are the user's choices of what a cell means, each FIELD:RAW=VALUE."""

    def __init__(self, protocol: Protocol, roster: Roster, options: ImportOptions) -> None:
        self.protocol, self._roster, self._known_only = protocol, roster, options.known_only
        self._words: dict[str, Vocabulary] = {
            name: each.words for name, each in fields_of(options.listed).items() if each.words
        }
        self._numbers = {
            folded(PREFIX + each.id): each for each in protocol.measures if each.kind == "number"
        }
        self._numbers |= {
            name: Measure(name, name, "number", "other")
            for name, each in fields_of(options.listed).items()
            if each.holds == "number"
        }
        self.replacements: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for text in options.value:
            match = re.fullmatch(r"([^:]+):(.*)=([^=]*)", text)
            if not match:
                raise misshapen(text, "value", "FIELD:RAW=VALUE")
            field = check_field(match[1], "value", options.listed)
            self.replacements[field][match_key(match[2])] = match[3].strip()
            self.replacements[OF_CENTRAL + field].setdefault(match_key(match[2]), match[3].strip())

    def words(self, field: str) -> Vocabulary:
        if field not in self._words:
            self._words[field] = (
                levels_of(field.partition(".")[2], self.protocol)
                if field.startswith(OF_A_STRATUM)
                else words_for(
                    field.removesuffix("_history").removeprefix(OF_CENTRAL), self.protocol
                )
            )
        return self._words[field]

    def number_measure(self, field: str) -> Measure | None:
        """The measure that this field is, if it is one that holds numbers. A record's own number,
        such as a dose's amount, is read as a measure is."""
        return self._numbers.get(folded(field))

    def word(self, field: str, value: Cell) -> str | None:
        return self.words(field).meaning(str(value)) or self.words(field).meaning(match_key(value))

    def is_replaced(self, field: str, raw: Cell) -> bool:
        chosen = self.replacements[field]
        if not chosen or raw in (UNCOMPUTED, ELSEWHERE):
            return False
        return any(match_key(each) in chosen for each in spellings(raw))

    def spelling(self, field: str, raw: Cell) -> Cell:
        """A formatted cell means what it shows, unless only what it holds makes sense."""
        if not isinstance(raw, Formatted):
            return raw
        replaced = [each for each in spellings(raw) if self.is_replaced(field, each)]
        is_label = field_named(field).holds in ("id", "text")
        shown = [raw.shown] if is_label or self.is_value(field, raw.shown) else []
        return [*replaced, *shown, raw.plain][0]

    def replaced(self, field: str, raw: Cell) -> Cell:
        value = self.spelling(field, raw)
        if self.is_replaced(field, value):
            return self.replacements[field][match_key(value)]
        return value

    def is_passed_over(self, patient: Cell) -> bool:
        """Whether this is the ID of somebody whose rows will not be read."""
        return self._known_only and not self.is_value("patient", patient)

    def is_value(self, field: str, raw: Cell) -> bool:
        """Whether the cell is surely one of the field's values. Free text never shows that."""
        if raw == "":
            return False
        value = self.spelling(field, raw)
        if self.is_replaced(field, value):
            return True
        match field_named(field).holds:
            case "id":
                return self._roster.resembles_someone(str(value))
            case "word" if not field.startswith(OF_A_STRATUM):
                return self.word(field, value) is not None
            case "date":
                return looks_like_a_date(value)
        return False
