"""A stored patient on the way to what a file says, with each stored value that is given up."""

import typing
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.fields import (
    AS_RANDOMIZED,
    TRUE_LEVEL,
    levels_among,
    with_strata,
    with_strata_as_randomized,
)
from rose_monitor.patients.kinds import FILE_KINDS, KINDS
from rose_monitor.patients.kinds.declaration import Kind, is_blank
from rose_monitor.patients.kinds.listed import ListedKind
from rose_monitor.patients.kinds.withdrawal import WITHDRAWALS
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.patients.reconciling.changes import UNDOES_A_CORRECTION, Change
from rose_monitor.patients.reconciling.contents import Testimony
from rose_monitor.patients.reconciling.past import Past
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED, YES

_NO_LONGER_THERE = Notice(
    "Earlier imports stored what this file no longer has, and it still counts",
    Remedy("If the file is the whole list, give {} to void it.", Input("complete")),
)
_ENTERED_BY_HAND = Notice(
    "Entries that were made by hand are not in this file, and were left alone",
    "If one is wrong, void it.",
)
_BLANK_IN_ENROLLMENT = Notice(
    "The file leaves a part of the enrollment blank, and the stored value stays",
    Remedy("If that is wrong, mend it with {}.", Action("correct")),
)


class Cohorts(typing.Protocol):
    """Who is in which cohort, in the trial as it is stored."""

    def of(self, patient: Patient) -> Cohort: ...

    def could_move(self, patient: Patient) -> bool: ...


class Revision:
    """`undated` is when the file's undated values were known.

    `complete` has what each file says, if they are whole lists. A blank then takes a value away.
    """

    def __init__(
        self,
        stored: Patient,
        said: FilePatient,
        protocol: Protocol,
        undated: When,
        past: Past,
        complete: Sequence[Testimony],
    ) -> None:
        self.patient, self.said, self.protocol, self._undated = stored, said, protocol, undated
        self.past, self._stored, self._complete = past, stored, complete
        self.changes: list[Change] = []
        self.remarks: list[tuple[Notice, str]] = []
        """Each warning, with the patient or record that it is about."""

    def reconcile(self, cohorts: Cohorts, *, is_new: bool, is_export: bool) -> None:
        self._enrollment()
        # Whether a plain "no" says anything new depends on whether the patient has withdrawn.
        for kind in sorted(KINDS, key=lambda kind: kind is not WITHDRAWALS):
            kind.reconcile(self)
        self._strata()
        if not (said := self.said.details.get("cohort")):
            return
        holds = cohorts.of(self.patient)
        if said != holds and not is_new:
            self.note("cohort", holds, said)
        # One that holds already is left to the dates, so that a late decision is still heeded,
        # unless other patients could undo it. An export only repeats what the dates gave.
        is_stated = is_new or not is_export
        if said != holds or (is_stated and cohorts.could_move(self.patient)):
            self.patient = replace(self.patient, cohort=said)

    def note(self, field: str, old: object, new: object, kind: str = "correction") -> None:
        self.changes.append(Change(self.patient.id, field, str(old), str(new), kind))

    def remark(self, warning: Notice, record: str = "") -> None:
        about = f"{self.patient.id}'s {record}" if record else self.patient.id
        self.remarks.append((warning, about))

    def whole_fields(self, kind: Kind[Any] | None = None) -> set[str]:
        """Those in which a blank means that there is no value."""
        if not isinstance(kind, ListedKind):
            own = (each for each in self._complete if each.contents.rows != "records")
            return {name for each in own if each.said.row for name in each.fields}
        # Kinds share the names of fields, such as `end`, so only this kind's files can tell.
        fed = [
            set(each.fields)
            for each in self._complete
            if each.contents.rows == "records" and kind.attribute in each.said.listed
        ]
        return set.intersection(*fed) if fed else set()

    def may_overrule(self, kind: Kind[Any], record: Any, name: str) -> bool:
        """Whether an import stored this value. One that was given by hand is pointed out."""
        if is_by_hand := name in self.past.given_by_hand(kind, record):
            self.remark(_ENTERED_BY_HAND, f"{name.replace('_', ' ')} of {kind.called(record)}")
        return not is_by_hand

    def see_to_the_rest(self, fields: Collection[str], *, is_complete: bool) -> None:
        """The stored records that a file with these fields does not mention."""
        for kind in KINDS:
            if not (is_complete or kind in FILE_KINDS.values()):
                continue
            gone = set()
            for each in kind.lacking(self._stored, self.said, fields):
                if self.past.is_by_hand(kind, each):
                    if is_complete:
                        self.remark(_ENTERED_BY_HAND, kind.called(each))
                elif is_complete:
                    gone.add(kind.key_of(each))
                    was = kind.summary(each, self.protocol) or "recorded"
                    though = ", though changed by hand" * self.past.was_changed_by_hand(kind, each)
                    self.note(kind.called(each), was, "void", f"not in the file{though}")
                else:
                    self.remark(_NO_LONGER_THERE, kind.called(each))
            if gone:
                kept = (e for e in kind.of(self.patient) if kind.key_of(e) not in gone)
                self.patient = kind.holding(self.patient, kept)

    def guard_corrections(self) -> None:
        """Notes what would bring back a voided record, or a value that was taken away."""
        self._note_refilled(self._stored, self.patient, self.past.corrected(None, None), "")
        for kind in self.past.kinds:
            stored = {kind.key_of(each): each for each in kind.of(self._stored)}
            for new in kind.of(self.patient):
                if (old := stored.get(kind.key_of(new))) is None:
                    if self.past.was_voided(kind, new):
                        now = kind.summary(new, self.protocol) or "recorded"
                        self.note(kind.called(new), "void", now, UNDOES_A_CORRECTION)
                elif not isinstance(kind, ListedKind):  # Those note each change for themselves.
                    corrected = self.past.corrected(kind, old)
                    self._note_refilled(old, new, corrected, f"{kind.called(old)}, ")

    def _note_refilled(self, old: Any, new: Any, corrected: Collection[str], prefix: str) -> None:
        for name in sorted(corrected):
            if is_blank(getattr(old, name)) and not is_blank(now := getattr(new, name)):
                self.note(prefix + name, "not known", now, UNDOES_A_CORRECTION)

    def when(self, said: When | None, known_by: When | None = None) -> When:
        if said and said.partial and known_by:
            return replace(said, day=max(said.earliest, min(said.day, known_by.day)))
        return said or (When(known_by.day, stated=False) if known_by else self._undated)

    def redated(self, field: str, stored: When, said: When) -> When:
        if not said.stated:
            # Knowing of an undated record earlier tells more about it; later tells nothing.
            return said if not stored.stated and said.day < stored.day else stored
        if stored.is_same_date(said):
            return stored
        if stored.stated:
            self.note(field, stored, said)
        return said

    def _enrollment(self) -> None:
        details = self.said.details
        for field in ("arm", "site", "received"):
            stored, said = getattr(self.patient, field), details.get(field)
            if said in (None, self.patient.dose_received if field == "received" else stored):
                continue
            if stored is not None:
                self.note(field, stored, said)
            self.patient = replace(self.patient, **{field: details[field]})
        if details.get("treated") == YES and self.patient.received == UNTREATED:
            self.note("received", UNTREATED, self.patient.arm)
            self.patient = replace(self.patient, received=None)
        for field in sorted(self.whole_fields() & {"site", "received"} - details.keys()):
            if getattr(self.patient, field) not in (None, self.patient.arm, UNTREATED):
                self.remark(_BLANK_IN_ENROLLMENT, "site" if field == "site" else "dose received")
        when = self.when(details.get("enrolled"), details.get("enrolled_known_by"))
        enrolled = self.redated("enrolled", self.patient.enrolled, when)
        if enrolled is not self.patient.enrolled:
            self.patient = replace(self.patient, enrolled=enrolled)

    def _strata(self) -> None:
        details, old = self.said.details, self.patient
        # An export repeats what is stored, even a level that an amendment has since dropped.
        exported = details.get("strata", {}).items() - old.strata_as_randomized.items()
        details = {AS_RANDOMIZED + name: level for name, level in sorted(exported)} | details
        for name, level in levels_among(details, AS_RANDOMIZED, self.protocol).items():
            if (stored := old.strata_as_randomized.get(name)) not in (None, level):
                self.note(AS_RANDOMIZED + name, stored, level)
            self.patient = with_strata_as_randomized(self.patient, {name: level})
        for name, level in levels_among(details, TRUE_LEVEL, self.protocol).items():
            if (stored := old.true_strata.get(name)) not in (None, level):
                self.note(TRUE_LEVEL + name, stored, level)
            if not stored == level == self.patient.true_strata.get(name):
                self.patient = with_strata(self.patient, {name: level})
