"""What is known of a patient. Looks store these, so add fields and never rename them."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rose_monitor.protocol.model import Arm
from rose_monitor.serializing import added_later

Kind = Literal["response", "toxicity"]
KINDS: tuple[Kind, Kind] = ("response", "toxicity")


@dataclass(frozen=True)
class When:
    """The day from which a record counts: its date if one was stated, else the day it was known."""

    day: date
    stated: bool

    @property
    def stated_day(self) -> date | None:
        return self.day if self.stated else None

    def __str__(self) -> str:
        return str(self.day) if self.stated else f"undated, known by {self.day}"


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
