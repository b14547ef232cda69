"""Accrual that goes on while an interim waits for its outcomes."""

from dataclasses import dataclass

from rose_monitor.design.numbers import Number, exact_number
from rose_monitor.errors import DesignError

DAYS_A_MONTH = 365.25 / 12
MOST_A_MONTH = 10_000
LONGEST_WAIT_DAYS = 3650


@dataclass(frozen=True)
class Pace:
    accrual_per_month: float
    wait_days: float

    @property
    def in_pipeline(self) -> float:
        """The patients who enroll during one wait."""
        return self.accrual_per_month * self.wait_days / DAYS_A_MONTH


def make_pace(accrual_per_month: Number | None, wait_days: Number | None) -> Pace | None:
    if accrual_per_month is None and wait_days is None:
        return None
    if accrual_per_month is None or wait_days is None:
        raise DesignError(
            "A pace needs both accrual_per_month and wait_days.",
            field="wait_days" if wait_days is None else "accrual_per_month",
        )
    accrual = exact_number("accrual_per_month", accrual_per_month)
    if not 0 < accrual <= MOST_A_MONTH:
        raise DesignError(
            f"accrual_per_month is {accrual_per_month}, but must be above 0 and at most "
            f"{MOST_A_MONTH:,} patients.",
            field="accrual_per_month",
        )
    wait = exact_number("wait_days", wait_days)
    if not 0 <= wait <= LONGEST_WAIT_DAYS:
        raise DesignError(
            f"wait_days is {wait_days}, but must be from 0 to {LONGEST_WAIT_DAYS:,}.",
            field="wait_days",
        )
    return Pace(float(accrual), float(wait))
