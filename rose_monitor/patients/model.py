"""What is known of a patient. Looks store these, so add fields and never rename them."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from typing import Literal

from rose_monitor.protocol.model import Arm
from rose_monitor.serializing import added_later

Kind = Literal["response", "toxicity"]
Cohort = Literal["randomized", "expansion"]
KINDS: tuple[Kind, Kind] = ("response", "toxicity")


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
        return self.partial or (str(self.day) if self.stated else None)

    @property
    def earliest(self) -> date:
        return span_of(self.partial)[0] if self.partial else self.day

    @property
    def latest(self) -> date:
        return span_of(self.partial)[1] if self.partial else self.day

    def is_same_date(self, other: "When") -> bool:
        """Unknown dates are never the same date."""
        return self.stated and self.as_given == other.as_given

    def __str__(self) -> str:
        return self.as_given or f"undated, known by {self.day}"


def span_of(partial: str) -> tuple[date, date]:
    """The first and last days of a year or a month."""
    year, *month = map(int, partial.split("-"))
    first, last = month * 2 or (1, 12)
    return date(year, first, 1), date(year, last, monthrange(year, last)[1])


@dataclass(frozen=True)
class Assessment:
    number: int
    """Its place in the order of the patient's entries. A correction keeps it."""
    kind: Kind
    value: str
    when: When


@dataclass(frozen=True)
class Withdrawal:
    when: When
    reason: str | None


@dataclass(frozen=True)
class Patient:
    number: int
    """Its place in the order of the trial's entries. A corrected ID keeps it."""
    id: str
    arm: Arm
    enrolled: When
    site: str | None = None
    received: str | None = None
    assessments: tuple[Assessment, ...] = ()
    withdrawal: Withdrawal | None = None
    randomized_in: dict[str, str] | None = added_later(None, compare=False)
    """The strata of a patient who was allocated here. It never changes."""
    strata: dict[str, str] | None = added_later(None)
    """The true levels, where they were entered or differ from those randomized in."""
    cohort: Cohort | None = added_later(None)
    """None leaves it to the dates of enrollment and of the board's decisions."""

    @property
    def true_strata(self) -> dict[str, str]:
        return (self.randomized_in or {}) | (self.strata or {})

    @property
    def dose_received(self) -> str:
        """One of low, high and none."""
        return self.received or self.arm

    @property
    def is_assessed_after_withdrawal(self) -> bool:
        withdrawal = self.withdrawal
        return withdrawal is not None and any(
            each.when.stated and each.when.day > withdrawal.when.day
            for each in self.assessed("response")
        )

    def assessed(self, kind: Kind) -> list[Assessment]:
        """In the order of their days, and of entry within a day."""
        matching = (each for each in self.assessments if each.kind == kind)
        return sorted(matching, key=lambda each: (each.when.day, each.number))

    def times(self) -> list[When]:
        withdrawn = [self.withdrawal.when] if self.withdrawal else []
        return [self.enrolled, *(each.when for each in self.assessments), *withdrawn]
