"""Mending an entry that was wrong. The new value stands at every cut-off."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from rose_monitor.analysis.patient import KINDS, Assessment, Kind, Patient, When
from rose_monitor.conduct import edits
from rose_monitor.conduct.access import editing
from rose_monitor.conduct.arguments import Day, read_day, read_site, required_reason
from rose_monitor.conduct.entry import Entered, read_arm, save_entry
from rose_monitor.conduct.roster import Roster
from rose_monitor.errors import EntryError
from rose_monitor.grammar import suggestion
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, PATIENT_FIELDS, is_not_known, words_for
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event


def correct(
    db: Database,
    trial: str,
    patient: str,
    *,
    reason: str,
    values: Mapping[str, str] | None = None,
    void: bool = False,
    date: Day | None = None,
    was: str | None = None,
) -> Entered:
    """Set fields, or void the patient. `date` or `was` picks one assessment to set or void."""
    values = dict(values or {})
    if bool(values) == void:
        raise EntryError("Give either --set FIELD=VALUE or --void.")
    for name in values:
        if name not in PATIENT_FIELDS:
            offer = suggestion(name, PATIENT_FIELDS) or f" The fields: {', '.join(PATIENT_FIELDS)}."
            raise EntryError(f"Unknown field {name!r}.{offer}")
    reason, day = required_reason(reason), None if date is None else read_day(date)
    with editing(db, trial) as (ledger, record):
        roster = Roster(record)
        old = roster.find(patient)
        picker = _Picker(old, record.protocol, day, was)
        new = picker.voided() if void else _with_values(old, values, picker, roster)
        done = save_entry(ledger, record, Event(record.id, "correct", reason=reason), old, new)
    if void and new and len(old.assessments) - len(new.assessments) > 1:
        both = "That day's response and toxicity were both voided. Enter again any that was right."
        return replace(done, warnings=(*done.warnings, both))
    return done


class _Picker:
    """Which of a patient's assessments a correction means."""

    def __init__(
        self, patient: Patient, protocol: Protocol, day: date | None, was: str | None
    ) -> None:
        self.patient, self.protocol, self.day, self.was = patient, protocol, day, was

    def one(self, kind: Kind) -> Assessment:
        matching = self._matching(kind)
        if len(matching) != 1:
            raise self._refusal(self.patient.assessed(kind))
        return matching[0]

    def voided(self) -> Patient | None:
        if self.day is None and self.was is None:
            return None
        matching = [self._matching(kind) for kind in KINDS]
        if max(map(len, matching)) != 1:
            raise self._refusal(list(self.patient.assessments))
        kept = (each for each in self.patient.assessments if [each] not in matching)
        return replace(self.patient, assessments=tuple(kept))

    def _matching(self, kind: Kind) -> list[Assessment]:
        words = words_for(kind, self.protocol)
        return [
            each
            for each in self.patient.assessed(kind)
            if self.day in (None, each.when.day)
            and (self.was is None or words.meaning(self.was) == each.value)
        ]

    def _refusal(self, assessments: list[Assessment]) -> EntryError:
        if not assessments:
            return EntryError(f"{self.patient.id} has no such entry. Add it with `rose outcome`.")
        choices = "; ".join(f"{each.kind} {each.value} ({each.when})" for each in assessments)
        return EntryError(
            f"Pick one of {self.patient.id}'s assessments with --date, or by its value with "
            f"--was: {choices}."
        )


def _with_values(
    patient: Patient, values: dict[str, str], picker: _Picker, roster: Roster
) -> Patient:
    protocol = picker.protocol
    known = {name: value for name, value in values.items() if not is_not_known(value)}

    def when(name: str, present: When) -> When:
        if name in known:
            return When(read_day(known[name]), stated=True)
        return replace(present, stated=False) if name in values else present

    if "patient" in values:
        roster.release(patient)
        patient = replace(patient, id=roster.admit(values["patient"])[1])
    if "arm" in values:
        patient = replace(patient, arm=read_arm(values["arm"], protocol))
    if "received" in values:
        word = known.get("received")
        patient = replace(patient, received=word and words_for("received", protocol).read(word))
    if "site" in values:
        patient = replace(patient, site=read_site(known.get("site")))
    patient = replace(patient, enrolled=when("enrolled", patient.enrolled))
    for kind in KINDS:
        if kind in values and kind not in known:
            patient = edits.with_corrected(patient, picker.one(kind), None)
        elif kind in values or f"{kind}_date" in values:
            old = picker.one(kind)
            value = words_for(kind, protocol).read(known[kind]) if kind in known else old.value
            new = replace(old, value=value, when=when(f"{kind}_date", old.when))
            patient = edits.with_corrected(patient, old, new)
    if "withdrawn" in values and words_for("withdrawn", protocol).read(values["withdrawn"]) == NO:
        return replace(patient, withdrawal=None)
    if "withdrawn" in values or "withdrawal_date" in values:
        if patient.withdrawal is None:
            raise EntryError(f"{patient.id} has not withdrawn. Record it with `rose withdraw`.")
        withdrawn = when("withdrawal_date", patient.withdrawal.when)
        patient = replace(patient, withdrawal=replace(patient.withdrawal, when=withdrawn))
    return patient
