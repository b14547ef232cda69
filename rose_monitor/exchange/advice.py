"""No refusal or warning of an import advises an option that was given.

A remedy therefore puts each option that it offers in a sentence of its own.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from rose_monitor.errors import EntryError, FileError
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.user_text import folded

_SENTENCE_BREAK = re.compile(r"(?<=\.) (?=[A-Z])")


@contextmanager
def advising_nothing_given(options: ImportOptions) -> Iterator[None]:
    try:
        yield
    except (EntryError, FileError) as error:
        raise error.saying(without_given(error.notice, options)) from None


def without_given(notice: Notice, options: ImportOptions) -> Notice:
    remedy = notice.remedy and _remaining(notice.remedy, options)
    details = [without_given(each, options) for each in notice.details]
    if remedy == notice.remedy:
        return Notice(notice.cause, remedy, field=notice.field, details=details)
    return Notice(notice.cause, remedy, details=details)


def _remaining(remedy: Remedy, options: ImportOptions) -> Remedy:
    sentences, kept, terms = [], list[Input | Action | str](), iter(remedy.terms)
    for sentence in _SENTENCE_BREAK.split(remedy.template):
        own = [next(terms) for _ in range(sentence.count("{}"))]
        if not any(isinstance(term, Input) and _was_given(term, options) for term in own):
            sentences.append(sentence)
            kept += own
    return Remedy(" ".join(sentences) or "Check the file.", *kept)


def _was_given(advised: Input, options: ImportOptions) -> bool:
    given = getattr(options, advised.name, None)
    if not isinstance(given, list | tuple):
        return bool(given)
    # These may be given many times. With no value, the remedy speaks of one that was.
    if advised.value is None:
        return False
    if advised.name == "where":
        return any(folded(advised.value) in (folded(text), "column=value") for text in given)
    return any(_subject(text) == _subject(advised.value) for text in given)


def _subject(option: str) -> str:
    """The field that a mapping is for, or the cell that a value explains."""
    return folded(option.rpartition("=")[0])
