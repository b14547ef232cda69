"""The steps that close a trial, and what was changed while its lock was off."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

Step = Literal["lock", "unlock", "unblind"]


@dataclass(frozen=True)
class ClosingStep:
    """Open. Its reason is not here, since that may tell of a result."""

    step: Step
    day: date
    by: str
    entry: int
    changes: int = 0
    """After an unlock and before any next lock, the records that were added or changed."""
    patients: int = 0
    """Whose those were."""


@dataclass(frozen=True)
class StillOpen:
    """What a lock finds unfinished. Closed, since it has the alerts."""

    queries: tuple[str, ...]
    """The patient of each."""
    pending: tuple[str, ...]
    alerts: tuple[str, ...]


def is_locked(steps: Iterable[str]) -> bool:
    return [each for each in steps if each != "unblind"][-1:] == ["lock"]
