"""The days on which a trial's dates are likely to fall."""

from dataclasses import dataclass
from datetime import date, timedelta

LEEWAY = timedelta(365)
"""A start is planned, and may be late. The readings to tell apart differ by more than this."""


@dataclass(frozen=True)
class Window:
    start: date | None
    latest_day: date

    def __contains__(self, day: date | None) -> bool:
        if day is None or day > self.latest_day:
            return False
        return self.start is None or self.start - day <= LEEWAY
