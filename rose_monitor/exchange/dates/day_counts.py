"""Dates written as a number of days, and the day that they count from."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from rose_monitor.exchange.cells import Cell
from rose_monitor.exchange.dates.window import Window
from rose_monitor.notices import Input, Notice, Remedy

EPOCHS = {
    "1900": date(1899, 12, 30),
    "1904": date(1904, 1, 1),
    "sas": date(1960, 1, 1),
    "r": date(1970, 1, 1),
}
_WHOSE = {
    "1900": "as most spreadsheets do",
    "1904": "as a 1904 workbook does",
    "sas": "as SAS does",
    "r": "as R does",
}
# From 1990 to 2049, the small counts of SAS and R do not overlap the large ones of spreadsheets.
SMALL, LARGE = range(10_958, 32_873), range(32_874, 54_789)
_ZEROS_OF_SAS_AND_R = (21_916, 25_569)
"""1960-01-01 and 1970-01-01, as a spreadsheet counts."""
_DAY_COUNT = re.compile(r"(\d{5})(?:[.,]\d+)?")


@dataclass(frozen=True)
class Origins:
    by_counts: Mapping[range, str] = field(default_factory=lambda: {SMALL: "sas", LARGE: "1900"})
    warnings: tuple[Notice, ...] = ()

    def day(self, count: int) -> date | None:
        origins = (origin for counts, origin in self.by_counts.items() if count in counts)
        return next((_day(count, origin) for origin in origins), None)


def day_count(value: Cell) -> int | None:
    match = _DAY_COUNT.fullmatch(value) if isinstance(value, str) else None
    return int(match[1]) if match else None


def settle_origins(
    cells: Iterable[Cell], window: Window, *, given: str | None, native: str | None
) -> Origins:
    """For all of a file's dates together. `native` is the origin of the file's own format."""
    if given:
        return Origins({range(100_000): given})
    counts = {count for count in map(day_count, cells) if count}
    by_counts, warnings = {}, []
    if native in ("1900", "1904") or any(count in LARGE for count in counts):
        by_counts = {range(zero, zero + 1): "1900" for zero in _ZEROS_OF_SAS_AND_R}
        counts -= set(_ZEROS_OF_SAS_AND_R)
    of_spreadsheets = {"1900": ["1900"], "1904": ["1904", "1900"]}.get(native or "")
    for size, rivals in ((SMALL, ["sas", "r"]), (LARGE, of_spreadsheets or ["1900", "1904"])):
        found = sorted(count for count in counts if count in size)
        fits = {origin: sum(_day(count, origin) in window for count in found) for origin in rivals}
        chosen = by_counts[size] = max(rivals, key=fits.__getitem__)
        as_good = [each for each in rivals if each != chosen and fits[each] == fits[chosen] > 0]
        if chosen != rivals[0]:
            warnings.append(_settled(found[0], chosen))
        elif as_good and chosen != native:
            warnings.append(_in_doubt(found[0], chosen, as_good[0]))
    return Origins(by_counts, tuple(warnings))


def _day(count: int, origin: str) -> date:
    return EPOCHS[origin] + timedelta(count)


def _reading(count: int, origin: str) -> str:
    return f"Days were counted {_WHOSE[origin]}, so {count} is {_day(count, origin)}"


def _settled(count: int, origin: str) -> Notice:
    return Notice(f"{_reading(count, origin)}: that fits the trial's time.", field="date_origin")


def _in_doubt(count: int, origin: str, rival: str) -> Notice:
    return Notice(
        f"{_reading(count, origin)}. Counted {_WHOSE[rival]}, it is {_day(count, rival)}.",
        Remedy(
            "Say which with {} or {}.", Input("date_origin", origin), Input("date_origin", rival)
        ),
    )
