"""How a file writes its dates: settled by the user, by the dates, or by the trial's start."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from datetime import date
from itertools import chain

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import Cell
from rose_monitor.exchange.dates.day_counts import settle_origins
from rose_monitor.exchange.dates.order import ShortYears, column_order
from rose_monitor.exchange.dates.spelling import read_date, read_if_day
from rose_monitor.exchange.dates.window import Window
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.user_text import shortened


class Conventions:
    """`columns` has each date field's cells, and `names` the name of its column."""

    def __init__(
        self,
        columns: Mapping[str, Collection[Cell]],
        names: Mapping[str, str],
        options: ImportOptions,
        window: Window,
        native_origin: str | None,
    ) -> None:
        self._columns, self._given = columns, options.date_order
        self._names = {field: shortened(names[field]) for field in columns}
        self._origins = settle_origins(
            chain(*columns.values()), window, given=options.origin(), native=native_origin
        )
        self._years = {field: ShortYears.of(cells, window) for field, cells in columns.items()}
        # A column that could be either follows the others, where those agree.
        telling = [each for each in self._years.values() if each.example]
        self._some_first = any(not each.may_be_last for each in telling)
        self._some_last = any(not each.may_be_first for each in telling)
        # With no start, all that speaks for the year first is a date that may be a slip.
        self._can_settle = window.start is not None

    def reader(self, field: str) -> Callable[[Cell], date | str]:
        order = self._order(field)
        return lambda value: read_date(value, order, self._origins)

    def warnings(self) -> list[Notice]:
        notices, by_order = [*self._origins.warnings], {}
        for field in () if self._given else self._columns:
            with suppress(EntryError):
                by_order[order := self._order(field)] = self._names[field]
                notices += self._about_years(field, order)
        if "dmy" in by_order and "mdy" in by_order:
            mixed = f"{by_order['dmy']} was read day first, and {by_order['mdy']} month first."
            notices.append(Notice(mixed, "Check both."))
        return notices

    def _order(self, field: str) -> str | None:
        years = self._years[field]
        if self._given and not (self._given == "ymd" and years.is_spelled_last):
            return self._given
        if self._given and years.example:
            raise EntryError(
                f"some dates have their year last, so {years.example} may not have it first.",
                "Write the years in full.",
            )
        follows = self._some_first and not self._some_last
        if self._can_settle and years.may_be_first and (follows or not years.may_be_last):
            return "ymd"
        if years.may_be_first and not years.may_be_last:
            raise EntryError(
                f"{years.example} seems to have its year first.",
                Remedy("If so, give {}. Otherwise mend the file.", Input("date_order", "ymd")),
            )
        return column_order(self._columns[field])

    def _about_years(self, field: str, order: str | None) -> list[Notice]:
        years = self._years[field]
        if not years.example or not years.may_be_first:
            return []
        read = f"In {self._names[field]}, {years.example} was read as "
        read += str(read_if_day(years.example, order))
        if order == "ymd":
            return [Notice(f"{read}, year first: that fits the trial's time.", field="date_order")]
        if self._some_last and not self._some_first:
            return []
        return [
            Notice(
                f"{read}. With its year first, it is {read_if_day(years.example, 'ymd')}.",
                Remedy(
                    "Say which with {} or {}.",
                    Input("date_order", order or "dmy"),
                    Input("date_order", "ymd"),
                ),
            )
        ]
