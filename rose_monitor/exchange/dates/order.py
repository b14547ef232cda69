"""The order of day, month and year, decided for a whole column."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Self

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import Cell
from rose_monitor.exchange.dates.spelling import EITHER_ORDER, YEAR_FIRST, read_if_day, searchable
from rose_monitor.exchange.dates.window import Window
from rose_monitor.notices import Input, Remedy


def column_order(cells: Iterable[Cell]) -> str | None:
    """Day first or month first, as a column's own dates show, or None where it is all one."""
    values = set(cells)
    matches = [match for value in values if (match := EITHER_ORDER.fullmatch(searchable(value)))]
    day_first = sorted(m[0] for m in matches if int(m[1]) > 12 >= int(m[2]))
    month_first = sorted(m[0] for m in matches if int(m[2]) > 12 >= int(m[1]))
    ambiguous = sorted(m[0] for m in matches if int(m[1]) != int(m[2]))
    converted = [v for v in values if isinstance(v, date)]
    if day_first and month_first:
        raise EntryError(
            f"it mixes day-first dates ({day_first[0]}) with month-first ones ({month_first[0]}).",
            Remedy("Mend the file. With {}, the rows that differ are listed.", Input("date_order")),
        )
    if ambiguous and converted and all(day.day <= 12 for day in converted):
        raise EntryError(
            "it mixes text with dates that a spreadsheet may have read with day and month swapped.",
            Remedy("Check those. Then give {} dmy or mdy for the text.", Input("date_order")),
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    if ambiguous:
        is_short = YEAR_FIRST.fullmatch(ambiguous[0])
        raise EntryError(
            f"{ambiguous[0]} could be day first or month first.",
            Remedy(
                "Give {} dmy or mdy{}.",
                Input("date_order"),
                ", or ymd if its year is first" if is_short else "",
            ),
        )
    return None


@dataclass(frozen=True)
class ShortYears:
    """What a column shows about dates such as 25-03-04, whose year may come first or last."""

    example: str | None
    """One for which it makes a difference."""
    may_be_first: bool
    may_be_last: bool
    is_spelled_last: bool
    """Some date can only have its year at its end."""

    @classmethod
    def of(cls, cells: Collection[Cell], window: Window) -> Self:
        texts = sorted(set(map(searchable, cells)))
        short = [text for text in texts if YEAR_FIRST.fullmatch(text)]
        others = set(filter(_has_year_last, texts)) - set(short)
        differing = (t for t in short if read_if_day(t, "ymd") != read_if_day(t, "dmy"))

        def fit(order: str) -> int:
            return sum(read_if_day(text, order) in window for text in short)

        # The better fit wins, so that one mistyped date is refused and turns nothing round.
        first, last = 0 if others else fit("ymd"), max(fit("dmy"), fit("mdy"))
        return cls(
            next(differing, None),
            may_be_first=first > 0 and first >= last,
            may_be_last=last >= first,
            is_spelled_last=bool(others),
        )


def _has_year_last(text: str) -> bool:
    return bool(EITHER_ORDER.fullmatch(text) or re.match(r"\d[-/. ][a-z]{3}", text))
