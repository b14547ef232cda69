"""One adverse event, with its grades over time. Looks store this: never rename a field."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

from rose_monitor.patients.when import When
from rose_monitor.serializing import added_later

DoseAction = Literal["none", "interrupted", "reduced", "discontinued"]
DOSE_CHANGES: tuple[DoseAction, ...] = get_args(DoseAction)[1:]
Outcome = Literal["ongoing", "recovered", "sequelae", "fatal"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
UNGRADED, FATAL = 0, 5


@dataclass(frozen=True)
class Grading:
    grade: int
    since: When | None = None
    """None is the onset."""

    def is_from(self, since: When | None) -> bool:
        return (self.since and self.since.as_given) == (since and since.as_given)

    def __str__(self) -> str:
        since = f" from {self.since}" if self.since else ""
        return f"{self.grade or 'unknown'}{since}"


@dataclass(frozen=True)
class AdverseEvent:
    """None is not known."""

    number: int
    term: str
    onset: When
    grade: int
    """The worst so far."""
    serious: bool | None = None
    related: bool | None = None
    action: str | None = None
    """Either none, or each of the dose changes that it led to, with commas between."""
    body_system: str | None = None
    end: When | None = added_later(None)
    outcome: Outcome | None = added_later(None)
    initial_grade: int | None = added_later(None)
    """Where a file says at what grade it began, and not when that changed."""
    gradings: tuple[Grading, ...] = added_later(())
    """In order of date. Empty where it had one grade throughout."""

    @property
    def actions(self) -> list[str]:
        return self.action.split(", ") if self.action else []

    @property
    def is_fatal(self) -> bool:
        return self.grade == FATAL or self.outcome == "fatal"

    @property
    def course(self) -> tuple[Grading, ...]:
        return self.gradings or (Grading(self.grade),)

    def following(self, course: Iterable[Grading]) -> AdverseEvent:
        """The same event with these grades."""
        steps = sorted(
            set(course), key=lambda e: (e.since.day if e.since else datetime.date.min, e.grade)
        )
        if not steps or steps[0].since:
            steps.insert(0, Grading(UNGRADED))
        worst = max(each.grade for each in steps)
        return replace(self, grade=worst, gradings=tuple(steps) if len(steps) > 1 else ())

    def regraded(self, grade: int, since: When | None) -> AdverseEvent:
        """A fatal grade counts only from the death, so the one that it follows is kept."""
        kept = (
            each
            for each in self.course
            if not each.is_from(since) or UNGRADED < each.grade < grade == FATAL
        )
        return self.following([*kept, Grading(grade, since)])
