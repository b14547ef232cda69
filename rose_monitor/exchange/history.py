"""A patient's assessments in one cell, as in "SD 2026-03-01; PR by 2026-05-04"."""

import re
from collections.abc import Iterable
from datetime import date

from rose_monitor.errors import EntryError
from rose_monitor.patients.model import Assessment, When
from rose_monitor.patients.statement import History
from rose_monitor.protocol.vocabulary import Vocabulary

_ITEM = re.compile(r"(.+?) (by )?(\d{4}-\d\d-\d\d)")


def write_history(assessments: Iterable[Assessment]) -> str:
    return "; ".join(
        f"{each.value} {'' if each.when.stated else 'by '}{each.when.day}" for each in assessments
    )


def read_history(text: object, words: Vocabulary) -> History:
    matches = [_ITEM.fullmatch(item.strip()) for item in str(text).split(";")]
    try:
        if all(matches):
            return tuple(
                (words.read(m[1]), When(date.fromisoformat(m[3]), not m[2])) for m in matches if m
            )
    except (ValueError, EntryError):
        pass
    raise EntryError("is not a history as an export writes it.", "Clear the cell.")
