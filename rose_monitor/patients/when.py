"""When something happened, as far as that is known. Looks store this: never rename a field."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from rose_monitor.serializing import added_later

_iso = lru_cache(maxsize=4096)(date.isoformat)


@dataclass(frozen=True)
class When:
    """The day from which a record counts: its date if one was stated, else the day it was known."""

    day: date
    stated: bool
    partial: str | None = added_later(None)
    """A date given only as a year or a month, such as 2026-03. `day` is the one it stands for."""

    @property
    def stated_day(self) -> date | None:
        return self.day if self.stated else None

    @property
    def as_given(self) -> str | None:
        return self.partial or (_iso(self.day) if self.stated else None)

    @property
    def earliest(self) -> date:
        return span_of(self.partial)[0] if self.partial else self.day

    @property
    def latest(self) -> date:
        return span_of(self.partial)[1] if self.partial else self.day

    def is_same_date(self, other: "When") -> bool:
        """Unknown dates are never the same date."""
        return self.stated and self.as_given == other.as_given

    def known_by(self, *, is_start: bool = False) -> date | None:
        """The day of entry, where that bounds a date that is unknown or partial."""
        return self.day if not self.stated or (self.day < self.latest and not is_start) else None

    def written(self, *, is_start: bool = False) -> str:
        """All of it, as an export has it: "2026-03 by 2026-03-09"."""
        by = self.known_by(is_start=is_start)
        return " ".join(filter(None, [self.as_given, f"by {by}" if by else None]))

    def __str__(self) -> str:
        return self.as_given or f"undated, known by {self.day}"


def span_of(partial: str) -> tuple[date, date]:
    """The first and last days of a year or a month."""
    year, *month = map(int, partial.split("-"))
    first, last = month * 2 or (1, 12)
    return date(year, first, 1), date(year, last, monthrange(year, last)[1])
