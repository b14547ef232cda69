"""Raising and withdrawing alerts as the counts move. These are stored: never rename a field."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import filterfalse, product
from typing import NamedTuple

from rose_monitor.analysis.watching.counts import WatchCount, behind
from rose_monitor.arms import Arm
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol, Watch


@dataclass(frozen=True)
class Alert:
    watch: str
    arm: Arm
    entry: int
    """The audit entry that raised it."""
    day: date
    first_day: date
    """That moment's day in the last time zone. A meeting before it knew nothing of the alert."""
    treated: int
    patients: int
    alert_at: int
    pauses: bool
    further: tuple[int, ...]
    """By number, its patients who were in no earlier alert of this watch and dose."""

    def holds(self, now: WatchCount, have: Collection[int]) -> bool:
        """A boundary that has since moved up with more patients does not undo its crossing."""
        is_enough = now.crossed or now.patients >= self.alert_at
        return is_enough and any(each in have for each in self.further)


class InForce(NamedTuple):
    """The decision in force: its audit entry, and the day of its meeting."""

    entry: int = 0
    day: date = date.min

    def answers(self, alert: Alert) -> bool:
        return self.entry > alert.entry and self.day >= alert.first_day


@dataclass(frozen=True)
class WatchState:
    """A trial's watches as they last changed, so that an entry need read only its own patient."""

    treated: dict[str, int] = field(default_factory=dict)
    """By dose received."""
    patients: dict[str, dict[str, tuple[int, ...]]] = field(default_factory=dict)
    """By watch and dose, the numbers of those who have had such an event."""
    alerts: tuple[Alert, ...] = ()
    """Answered or not, but not those withdrawn."""

    def standing(self, in_force: InForce) -> dict[tuple[str, Arm], Alert]:
        """For each watch and dose, the first that is unanswered. It speaks for any later ones."""
        first: dict[tuple[str, Arm], Alert] = {}
        for each in filterfalse(in_force.answers, self.alerts):
            first.setdefault((each.watch, each.arm), each)
        return first

    def having(self, watch: str, arm: Arm) -> tuple[int, ...]:
        return self.patients.get(watch, {}).get(arm, ())


@dataclass(frozen=True)
class Step:
    """What one transaction did."""

    protocol: Protocol
    patients: Sequence[Patient]
    """Those whom it touched, as they are now."""
    replaced: Sequence[Patient] | None
    """The same, as they were. None where `patients` is everyone."""
    redrawn: Collection[str]
    """The watches that an amendment has changed."""
    entry: int
    day: date
    first_day: date

    def taken_from(self, state: WatchState) -> WatchState:
        treated = self._treated(state)
        patients: dict[str, dict[str, tuple[int, ...]]] = {}
        alerts: list[Alert] = []
        for watch, arm in product(self.protocol.watches, self.protocol.arms):
            if not watch.lines:
                continue
            name = watch.plan.id
            had = state.having(name, arm)
            patients.setdefault(name, {})[arm] = have = self._having(watch, arm, had)
            earlier = [each for each in state.alerts if (each.watch, each.arm) == (name, arm)]
            if self.replaced is None or (have, treated[arm]) != (had, state.treated.get(arm)):
                now = WatchCount.of(watch, arm, treated[arm], len(have))
                earlier = self._alerts(watch, arm, now, earlier, set(have))
            alerts += earlier
        return WatchState(treated, patients, tuple(alerts))

    def _treated(self, state: WatchState) -> dict[str, int]:
        treated = Counter(each.dose_received for each in self.patients)
        if self.replaced is not None:
            treated.update(state.treated)
            treated.subtract(each.dose_received for each in self.replaced)
        return {arm: treated[arm] for arm in self.protocol.arms}

    def _having(self, watch: Watch, arm: Arm, had: tuple[int, ...]) -> tuple[int, ...]:
        others = set() if self.replaced is None else {*had} - {e.number for e in self.replaced}
        touched = (each.number for each in behind(self.protocol, watch, arm, self.patients))
        return tuple(sorted(others.union(touched)))

    def _alerts(
        self, watch: Watch, arm: Arm, now: WatchCount, earlier: list[Alert], have: set[int]
    ) -> list[Alert]:
        """Each further patient adds one: a meeting that is recorded late may have missed them."""
        plan = watch.plan
        if plan.id in self.redrawn and not now.crossed:
            return []
        kept = [each for each in earlier if each.holds(now, have)]
        further = tuple(sorted(have.difference(*(each.further for each in kept))))
        if not (now.crossed and now.alert_at and further):
            return kept
        when, figures = (
            (self.entry, self.day, self.first_day),
            (now.treated, now.patients, now.alert_at),
        )
        return [*kept, Alert(plan.id, arm, *when, *figures, plan.pause, further)]


def redrawn(old: Protocol, new: Protocol) -> list[str]:
    was = {each.plan.id: (each.plan.events, each.lines) for each in old.watches}
    return [e.plan.id for e in new.watches if was.get(e.plan.id) != (e.plan.events, e.lines)]


@dataclass(frozen=True)
class StandingAlert(Alert):
    """One that awaits the board, with the IDs of the patients who are behind it now."""

    behind: tuple[str, ...] = ()
