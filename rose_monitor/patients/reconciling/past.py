"""How a patient's record came to be as it is, so that an import can respect what was done to it."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.declaration import Kind, is_blank
from rose_monitor.patients.model import Patient

Place = tuple[Kind[Any] | None, Any]
"""A kind and a record's key. With no kind it is the enrollment."""
OF_THE_ENROLLMENT = ("enrolled", "site", "received", "cohort", "strata", "randomized_elsewhere_in")


@dataclass
class Past:
    """It holds only what is out of the ordinary: most records were imported once, and left."""

    _by_hand: set[Place] = field(default_factory=set)
    _changed_by_hand: set[Place] = field(default_factory=set)
    _corrected: defaultdict[Place, set[str]] = field(default_factory=lambda: defaultdict(set))
    _given_by_hand: defaultdict[Place, set[str]] = field(default_factory=lambda: defaultdict(set))
    _voided: set[tuple[Kind[Any], Hashable]] = field(default_factory=set)

    @property
    def kinds(self) -> list[Kind[Any]]:
        """Those with a record that was corrected or voided."""
        touched = {kind for kind, _ in (*self._corrected, *self._voided)}
        return [kind for kind in KINDS if kind in touched]

    def is_by_hand(self, kind: Kind[Any], record: Any) -> bool:
        return (kind, kind.key_of(record)) in self._by_hand

    def was_changed_by_hand(self, kind: Kind[Any], record: Any) -> bool:
        return (kind, kind.key_of(record)) in self._changed_by_hand

    def given_by_hand(self, kind: Kind[Any], record: Any) -> set[str]:
        """The fields whose present values no import stored."""
        return self._given_by_hand.get((kind, kind.key_of(record)), set())

    def corrected(self, kind: Kind[Any] | None, record: Any) -> set[str]:
        """The fields of a standing record that have been corrected."""
        return self._corrected.get((kind, kind and kind.key_of(record)), set())

    def was_voided(self, kind: Kind[Any], record: Any) -> bool:
        return (kind, kind.likeness(record)) in self._voided

    def add(self, kind: Kind[Any], old: Any, new: Any, *, by_hand: bool) -> None:
        """One more step in a record's life. It is None before it is entered, and once voided."""
        place = kind, kind.key_of(new or old)
        is_another = not (old and new) or kind.likeness(old) != kind.likeness(new)
        if old and is_another:
            self._voided.add((kind, kind.likeness(old)))
        if new is None:
            self._by_hand.discard(place)
            self._changed_by_hand.discard(place)
            self._corrected.pop(place, None)
            self._given_by_hand.pop(place, None)
            return
        given = {k: v for k, v in vars(new).items() if not old or v != getattr(old, k)}
        if by_hand:
            (self._by_hand if is_another else self._changed_by_hand).add(place)
            self._given_by_hand[place].update(given)
        elif place in self._given_by_hand:
            self._given_by_hand[place].difference_update(given)
        for name, value in given.items() if old else ():
            if not kind.is_news(old, name, value):
                self._corrected[place].add(name)

    def add_enrollment(self, old: Patient, new: Patient) -> None:
        for name in OF_THE_ENROLLMENT:
            if getattr(old, name) != getattr(new, name) and not is_blank(getattr(old, name)):
                self._corrected[None, None].add(name)

    def add_follow_up(self, old: Patient, new: Patient) -> None:
        """What has been entered since the past was read."""
        for kind in KINDS:
            was, now = ({kind.key_of(e): e for e in kind.of(each)} for each in (old, new))
            for key in was | now:
                if was.get(key) != now.get(key):
                    self.add(kind, was.get(key), now.get(key), by_hand=True)
