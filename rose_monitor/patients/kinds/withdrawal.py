"""A patient's leaving the trial."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.kinds.declaration import Kind, Prompts
from rose_monitor.patients.kinds.details import Detail, Entry, Headers
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, YES, words_for

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import FilePatient


@dataclass(frozen=True)
class Withdrawal:
    when: When
    reason: str | None

    @property
    def may_be_a_death(self) -> bool:
        return bool(_OF_A_DEATH.search(self.reason or ""))


_DIED = "(death|died|dead|deceased|expired|passed away)"
_OF_A_DEATH = re.compile(rf"\b({_DIED}|fatal)\b", re.IGNORECASE)
_WHOLE = r"(the )?(study|trial|treatment|protocol|follow-?up|patient|subject|participant)"
_ENDINGS = {
    "death": rf"({_WHOLE} )?{_DIED}( (from|of|due to) (disease|progress).*)?",
    "completion": rf"({_WHOLE} )?complet(ed?|ion)( (of |per )?{_WHOLE})*",
}
_NO_WITHDRAWAL = {
    "death": (
        "A death is no withdrawal, and the two count differently.",
        Remedy("Record the death with {}.", Action("event")),
    ),
    "completion": (
        "A patient who completed the trial did not withdraw.",
        Remedy("If their treatment has ended, record that with {}.", Action("event")),
    ),
}


def other_ending(reason: str | None) -> str | None:
    """Disposition records list every way of leaving a trial, and two of them are no withdrawal."""
    words = (reason or "").lower().rstrip(".")
    return next((name for name, each in _ENDINGS.items() if re.fullmatch(each, words)), None)


def _check_is_withdrawal(reason: str | None, field: str) -> None:
    if ending := other_ending(reason):
        raise EntryError(*_NO_WITHDRAWAL[ending], field=field)


_WITHDRAWN = ("withdrawn", "withdrawal_date")
"""The fields that say that a patient withdrew. A reason alone does not."""
_REASON = Detail("withdrawal_reason", "Why the patient left", longest=2000, is_verbatim=True)


class Withdrawals(Kind[Withdrawal]):
    """The reason for the entry is the reason why the patient left."""

    record, attribute, key = Withdrawal, "withdrawal", None
    noun, action = "withdrawal", "withdraw"
    bears_on_outcome = True
    prompts = Prompts(
        "Withdraw",
        "Record the withdrawal",
        "Why the patient left.",
        "A known response stays. With none, the patient is not evaluable. For a death, or an end "
        "of treatment with follow-up going on, record an event instead.",
        needs_reason=True,
        summary="Record that a patient left the trial.",
    )
    date = Detail("date", "Date of withdrawal", "date", is_needed=True)
    details = ()
    fields = (
        Detail("withdrawn", holds="word", headers=Headers("withdrew"), may_be_coded=True),
        Detail(
            "withdrawal_date", holds="date", headers=Headers("date withdrawn, date of withdrawal")
        ),
        Detail("withdrawal_reason", headers=Headers("reason for withdrawal"), longest=2000),
        Detail("withdrawal_known_by", holds="date", is_bookkeeping=True),
    )
    correctable = (*_WITHDRAWN, _REASON.name)

    @property
    def table(self) -> str:
        return "withdrawals"

    def of(self, patient: Patient) -> tuple[Withdrawal, ...]:
        return (patient.withdrawal,) if patient.withdrawal else ()

    def held(self, records: Iterable[Withdrawal]) -> Withdrawal | None:
        return next(iter(records), None)

    def summary(self, record: Withdrawal, protocol: Protocol) -> str:
        return record.reason or ""

    def audited(self, record: Withdrawal, patient: str) -> tuple[str, dict[str, Any]]:
        return patient, {"withdrawn": str(record.when)}

    def audited_change(self, old: Withdrawal, new: Withdrawal) -> Sequence[dict[str, Any]]:
        """Why the patient left is the first entry's own reason, and a correction has another."""
        return [{_REASON.name: e.reason} if old.reason != new.reason else {} for e in (old, new)]

    def is_offered(self, patient: Patient, protocol: Protocol) -> bool:
        return patient.withdrawal is None

    def entered(self, patient: Patient, entry: Entry) -> Patient:
        if patient.withdrawal:
            raise EntryError(
                f"{patient.id} has already withdrawn ({patient.withdrawal.when}).",
                Remedy(
                    "To mend the entry, use {} or {}.",
                    Action("correct", Input("values", "withdrawal_date=...")),
                    Action("correct", Input("values", "withdrawn=no")),
                ),
            )
        _check_is_withdrawal(entry.reason, "reason")
        return self.put(patient, Withdrawal(entry.when(), entry.reason))

    def boxes(self, record: Withdrawal, protocol: Protocol) -> Mapping[str, Detail]:
        date = replace(self.date, name="withdrawal_date", is_needed=False)
        return {"when": date, "reason": _REASON}

    def mended(self, patient: Patient, record: Withdrawal, entry: Entry) -> Patient:
        _check_is_withdrawal(_REASON.read(entry.words.get(_REASON.name)), _REASON.name)
        return super().mended(patient, record, entry)

    def corrected(self, patient: Patient, entry: Entry) -> Patient:
        words = entry.words
        if not words.keys() & set(self.correctable):
            return patient
        if words_for("withdrawn", entry.protocol).read(words.get("withdrawn", YES)) == NO:
            return self.holding(patient, [])
        if patient.withdrawal is None:
            remedy = Remedy("Record it with {}.", Action("withdraw"))
            raise EntryError(f"{patient.id} has not withdrawn.", remedy)
        return self.mended(patient, patient.withdrawal, entry)

    def reconcile(self, revision: Revision) -> None:
        said, stored = revision.said.details, revision.patient.withdrawal
        if not said.keys() & set(_WITHDRAWN):
            return
        if said.get("withdrawn") == NO:
            if stored:
                revision.note("withdrawn", YES, NO)
            revision.patient = self.holding(revision.patient, [])
            return
        reason = said.get(_REASON.name)
        if not stored and (ending := other_ending(reason)):
            cause, remedy = _NO_WITHDRAWAL[ending]
            revision.remark(Notice(f"{cause} None was stored", remedy))
            return
        when = revision.when(said.get("withdrawal_date"), said.get("withdrawal_known_by"))
        record = stored or Withdrawal(when, reason)
        is_another = reason != record.reason and not other_ending(reason)
        if (
            is_another
            and _REASON.name in revision.whole_fields()
            and revision.may_overrule(self, record, "reason")
        ):
            if record.reason:
                revision.note(_REASON.name, record.reason, reason or "not known")
            record = replace(record, reason=reason)
        when = revision.redated("withdrawal_date", record.when, when)
        revision.patient = self.put(revision.patient, replace(record, when=when))

    def lacking(
        self, patient: Patient, said: FilePatient, fields: Collection[str]
    ) -> list[Withdrawal]:
        fed = set(_WITHDRAWN) & set(fields)
        return list(self.of(patient)) if fed and not fed & said.details.keys() else []

    def exported(self, patient: Patient, protocol: Protocol) -> dict[str, object]:
        if (record := patient.withdrawal) is None:
            return {}
        return {
            "withdrawn": YES,
            "withdrawal_reason": record.reason,
            "withdrawal_date": record.when.as_given,
            "withdrawal_known_by": record.when.known_by(),
        }


WITHDRAWALS = Withdrawals()
