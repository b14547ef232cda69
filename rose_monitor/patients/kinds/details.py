"""The values of a record as people and files give them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, YES, Vocabulary, is_not_known
from rose_monitor.user_text import checked, folded, tidy

Holds = Literal[
    "id", "text", "word", "tick", "date", "number", "history", "list", "measure", "strata"
]
YES_NO = {YES: "Yes", NO: "No"}
UNKNOWN_WORDS = ("u", "unk", "unknown", "notknown")
UNKNOWN = object()
"""A value that is said not to be known. That corrects a stored one, where a blank says nothing."""


@dataclass(frozen=True)
class Headers:
    """What people call a column. Case, spaces and punctuation do not matter."""

    usual: str = ""
    """Beside the field's own name, with commas between them."""
    secondary: tuple[str, ...] = ()
    """No rivals to those, as where CDISC makes them secondary. The first is best."""
    hints: str | None = None
    """A pattern for headers that may be meant. They are pointed out, and never taken."""
    beside: Mapping[str, str] = field(default_factory=dict)
    """By a pattern for the column that the field goes with, the only headers that match that one:
    a result in standard units must not get the original unit's range."""


@dataclass(frozen=True)
class Detail:
    """One value, as a flag, as a box in a form, and as a field that a file's column can feed."""

    name: str
    label: str = ""
    holds: Holds = "text"
    hint: str = ""
    is_needed: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    """What each is given as, and what it is shown as."""
    words: Vocabulary | None = None
    """Every spelling of those choices."""
    convert: Callable[[str], Any] = str
    """From the word or the text to the value that is stored."""
    parse: Callable[[str, Calendar], Any] | None = None
    """In the place of `convert`, for text that has dates in it."""
    is_many: bool = False
    """Several of the words can be given. `convert` then gets them with commas between."""
    longest: int = 200
    is_verbatim: bool = False
    """Even "NA" or "unknown" is then a value, as somebody reported it."""
    is_start: bool = False
    """A partial date then stands for its first day, and not its last."""

    headers: Headers = Headers()
    merge: Callable[[Sequence[Any]], Any] | None = None
    """Makes one value of those in several rows of one record, where None is a blank cell."""
    goes_with: str | None = None
    """The field that this is a part of, such as its date. It is sought only beside that."""
    may_be_coded: bool = False
    is_bookkeeping: bool = False
    """Written by `export`. It says when something was entered, not when it happened."""
    is_evidence: bool = False
    """Read from a file only when mapped, except in our own export."""

    def read(self, word: object, calendar: Calendar | None = None) -> Any:
        """None for a blank, and `UNKNOWN` for what is said not to be known."""
        if isinstance(word, list | tuple):
            word = ", ".join(map(str, word))
        text = "" if word is None else str(word)
        if self.holds == "tick":
            return folded(text) in (YES, "true")
        if self.words and (meaning := self.words.meaning(text)):
            return self.convert(meaning)
        if not tidy(text) or (is_not_known(text) and not self.is_verbatim):
            return None
        if folded(text) in UNKNOWN_WORDS and not (self.is_needed or self.is_verbatim):
            return UNKNOWN
        if self.words:
            words = re.split("[,;|+]| and ", text) if self.is_many else [text]
            return self.convert(", ".join(map(self.words.read, words)))
        if calendar and self.holds == "date":
            return calendar.written(text, self.name, is_start=self.is_start)
        if calendar and self.parse:
            return self.parse(text, calendar)
        what = f"The {self.name.replace('_', ' ')}"
        return self.convert(checked(what, text, self.longest, field=self.name))

    def word(self, value: object) -> str:
        """What a person would give for this stored value."""
        if isinstance(value, When):
            return value.as_given or ""
        if isinstance(value, tuple):
            return "; ".join(map(str, value))
        if value is None or (self.holds == "tick" and not value):
            return ""
        if isinstance(value, bool):
            return YES if value else NO
        chosen = (each for each in self.choices if self.words and self.convert(each) == value)
        return next(chosen, str(value))


def known(value: Any) -> Any:
    return None if value is UNKNOWN else value


def is_yes(word: str) -> bool:
    return word == YES


@dataclass(frozen=True)
class Entry:
    """What one person says of a patient, in their own words, and all that gives those a meaning."""

    words: Mapping[str, Any]
    protocol: Protocol
    calendar: Calendar
    reason: str | None = None

    def when(self, name: str = "date", *, is_start: bool = False) -> When:
        return self.calendar.when(self.words.get(name), name, is_start=is_start)

    def stated_when(self, *, is_start: bool = False) -> When:
        if self.words.get("date") is None:
            raise EntryError("The date is needed.", Remedy("Give {}.", Input("date")))
        return self.when(is_start=is_start)

    def knows(self, name: str) -> bool:
        return name in self.words and not is_not_known(str(self.words[name]))

    def redated(self, name: str, present: When, *, is_start: bool = False) -> When:
        """A date that is said not to be known keeps the day from which it has counted."""
        if self.knows(name):
            return self.when(name, is_start=is_start)
        return When(present.day, stated=False) if name in self.words else present
