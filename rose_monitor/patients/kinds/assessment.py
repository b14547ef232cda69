"""Assessments of response and of toxicity. What they add up to is for `patients.outcome` to say."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.kinds.declaration import Kind, Prompts
from rose_monitor.patients.kinds.details import YES_NO, Detail, Entry, Headers
from rose_monitor.patients.kinds.readers import (
    CENTRAL,
    INVESTIGATOR,
    OF_CENTRAL,
    READER,
    reader_of,
    reader_question,
)
from rose_monitor.patients.outcome import (
    as_read_for,
    best_assessment,
    follows,
    is_response,
    loses_response,
    outcome_of,
)
from rose_monitor.patients.reconciling.assessments import AssessmentReconciliation
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol, Reader
from rose_monitor.protocol.vocabulary import NO, Vocabulary, words_for
from rose_monitor.serializing import added_later

if TYPE_CHECKING:
    from rose_monitor.patients.model import Patient
    from rose_monitor.patients.reconciling.revision import Revision
    from rose_monitor.patients.reconciling.statement import FilePatient

Assessed = Literal["response", "toxicity", "central_response"]
"""Where there are two readers, a plain response is the investigator's."""
ASSESSED: tuple[Assessed, ...] = ("response", "toxicity", "central_response")
RESPONSES: tuple[Assessed, ...] = ("response", "central_response")
CONFIRMED = " confirmed"
"""After an assessment in an exported history."""


@dataclass(frozen=True)
class Assessment:
    number: int
    """Its place in the order of the patient's entries. A correction keeps it."""
    kind: Assessed
    value: str
    when: When
    confirmed: bool = added_later(False)
    """Whether a response was entered as one that is already confirmed."""

    @property
    def reader(self) -> Reader:
        return CENTRAL if self.kind == "central_response" else INVESTIGATOR


_RESPONSE = Detail(
    "response",
    "Response",
    "word",
    "A protocol category, yes, no or NE.",
    headers=Headers(
        "bor, best overall response, best overall response (bor), best response, "
        "overall response, objective response, tumor response, tumour response, recist response, "
        "responder, outcome, rsstresc, avalc",
        ("rsorres",),
        r"respon|\bbor",
    ),
    may_be_coded=True,
)
_TOXICITY = Detail(
    "toxicity",
    "Toxicity",
    "word",
    "Whether the patient has had it so far.",
    choices=YES_NO,
    headers=Headers("tox, dlt, toxic, dose limiting toxicity", hints="tox|dlt"),
    may_be_coded=True,
)
_CONFIRMED = Detail("confirmed", "The response is already confirmed", "tick")
_RESPONSE_DATES = Headers(
    "date of response, assessment date, date of assessment, date assessed, bor date, "
    "best response date, scan date, outcome date, rsdtc",
    ("adt",),
)
_CENTRAL = replace(
    _RESPONSE,
    name="central_response",
    headers=Headers(hints=r"central|bicr|independent|(?<![a-z])irc"),
    is_evidence=True,
)
_TOXICITY_DATES = Headers("tox date, dlt date, date of toxicity")


class Assessments(Kind[Assessment]):
    """One entry can give both a response and a toxicity, which are stored apart."""

    record, attribute = Assessment, "assessments"
    noun, action = "assessment", "outcome"
    bears_on_outcome, read_field = True, "response"
    prompts = Prompts(
        "Add an assessment",
        "Save the assessment",
        "Needed only if this changes what is recorded for that date.",
        summary="Add an assessment of response or toxicity.",
    )
    date = Detail("date", "Date of the assessment", "date", is_needed=True)
    details = (_RESPONSE, _TOXICITY, _CONFIRMED, READER)
    fields = (
        _RESPONSE,
        Detail("response_date", holds="date", headers=_RESPONSE_DATES, goes_with="response"),
        _TOXICITY,
        Detail("toxicity_date", holds="date", headers=_TOXICITY_DATES, goes_with="toxicity"),
        *(Detail(f"{kind}_history", holds="history") for kind in ("response", "toxicity")),
        _CENTRAL,
        Detail("central_response_date", holds="date", goes_with=_CENTRAL.name, is_evidence=True),
        Detail("central_response_history", holds="history", is_evidence=True),
    )
    correctable = (
        *("response", "response_date", "toxicity", "toxicity_date", "confirmed"),
        *("central_response", "central_response_date", "central_confirmed"),
    )

    def added(
        self, patient: Patient, kind: Assessed, value: str, when: When, *, confirmed: bool = False
    ) -> Patient:
        number = self.next_number(patient, is_central=kind == "central_response")
        return self.put(patient, Assessment(number, kind, value, when, confirmed))

    def newest(self, patient: Patient, kind: Assessed) -> Assessment:
        """The last to be entered."""
        return max(patient.assessed(kind), key=self.key_of)

    def at(self, patient: Patient, kind: Assessed, when: When) -> Assessment | None:
        """The one with this stated date."""
        return next((e for e in patient.assessed(kind) if when.is_same_date(e.when)), None)

    def check(self, patient: Patient) -> None:
        dated = [(e.kind, e.when.as_given) for e in patient.assessments if e.when.stated]
        if len(set(dated)) < len(dated):
            raise EntryError(
                f"{patient.id} would have two assessments on one date.",
                "Void one of them.",
                field="date",
            )

    def title(self, record: Assessment) -> str:
        return record.kind.replace("_", " ").capitalize()

    def summary(self, record: Assessment, protocol: Protocol) -> str:
        return record.value + ", confirmed" * record.confirmed

    def values(self, record: Assessment) -> dict[str, Any]:
        return {record.kind: record.value, **({"confirmed": True} if record.confirmed else {})}

    def questions(self, protocol: Protocol) -> Sequence[Detail]:
        is_derived, rule = bool(protocol.event_rule), protocol.toxicity
        return [
            self.date,
            replace(_value_box("response", protocol), is_needed=is_derived),
            *(replace(each, is_needed=is_derived) for each in reader_question(protocol)),
            *[_CONFIRMED] * bool(protocol.endpoint.confirm_days),
            *[replace(_TOXICITY, label=rule.plan.name) if rule else _TOXICITY] * (not is_derived),
        ]

    def entered(self, patient: Patient, entry: Entry) -> Patient:
        """Another value for the same date is a correction."""
        if not (
            given := [e for e in (_RESPONSE, _TOXICITY) if entry.words.get(e.name) is not None]
        ):
            remedy = Remedy("Give {}, {} or both.", Input("response"), Input("toxicity"))
            raise EntryError("There is nothing to record.", remedy)
        new = patient
        is_central = _RESPONSE in given and reader_of(entry) == CENTRAL
        read: Assessed = "central_response" if is_central else "response"
        for each in given:
            value = words_for(each.name, entry.protocol).read(entry.words[each.name])
            new = self._assessed(new, read if each is _RESPONSE else "toxicity", value, entry)
            if each is _RESPONSE and entry.words.get("confirmed"):
                new = self._confirmed(new, read, value, entry)
        endpoint = as_read_for(read, entry.protocol.endpoint)
        if loses_response(patient, new, endpoint) and not entry.reason:
            raise EntryError(
                f"This is dated before {patient.id}'s response, and would undo it.",
                Remedy("If the date is right, give {}.", Input("reason")),
            )
        return new

    def _assessed(self, patient: Patient, kind: Assessed, value: str, entry: Entry) -> Patient:
        earlier, when = patient.assessed(kind), entry.when()
        endpoint = as_read_for(kind, entry.protocol.endpoint)
        if same_day := self.at(patient, kind, when):
            if same_day.value != value and not entry.reason:
                raise EntryError(
                    f"{patient.id} already has {kind} {same_day.value} on {when}.",
                    Remedy(
                        "Another value is a correction: give {}, or use {}.",
                        Input("reason"),
                        Action("correct"),
                    ),
                )
            return self.put(patient, replace(same_day, value=value))
        added = self.added(patient, kind, value, when)
        if value == NO and any(
            is_response(each.value, endpoint) and follows(self.newest(added, kind), each)
            for each in earlier
        ):
            correction = Action("correct", Input("values", f"{kind}=no"), Input("reason", "..."))
            raise EntryError(
                f"{patient.id} already has a {kind}, which a later `no` cannot undo.",
                Remedy("If that entry was wrong, use {}.", correction),
                field=kind,
            )
        is_repeat = not when.stated and any(e.value == value and not e.when.stated for e in earlier)
        # An undated repeat is news only if it shows that stable disease has outlasted the window.
        is_news = outcome_of(patient, endpoint) == "pending" != outcome_of(added, endpoint)
        return patient if is_repeat and not is_news else added

    def _confirmed(self, patient: Patient, kind: Assessed, value: str, entry: Entry) -> Patient:
        if not is_response(value, entry.protocol.endpoint):
            raise EntryError(
                f"{value} is no response, and needs no confirming.",
                Remedy("Leave out {}.", Input("confirmed")),
            )
        said = value, entry.when().as_given
        *_, meant = (e for e in patient.assessed(kind) if (e.value, e.when.as_given) == said)
        return self.put(patient, replace(meant, confirmed=True))

    def boxes(self, record: Assessment, protocol: Protocol) -> Mapping[str, Detail]:
        value = _value_box(record.kind, protocol)
        choices = {**value.choices, record.value: value.choices.get(record.value, record.value)}
        boxes = {
            "when": replace(self.date, name=f"{record.kind}_date", is_needed=False),
            "value": replace(value, choices=choices, is_needed=True),
        }
        may_be_confirmed = record.kind in RESPONSES and protocol.endpoint.confirm_days
        return boxes | ({"confirmed": _CONFIRMED} if may_be_confirmed or record.confirmed else {})

    def corrected(self, patient: Patient, entry: Entry) -> Patient:
        """An empty value takes the assessment away."""
        picker, words = Picker(patient, entry), entry.words
        for kind in ASSESSED:
            if kind in words and not entry.knows(kind):
                patient = self.without(patient, picker.one(kind))
            elif kind in words or f"{kind}_date" in words:
                patient = self.mended(patient, picker.one(kind), entry)
        for kind, name in zip(RESPONSES, ("confirmed", f"{OF_CENTRAL}confirmed"), strict=True):
            if name in words:
                is_confirmed = words_for(name, entry.protocol).read(words[name]) != NO
                for each in patient.assessments:
                    if each.number == picker.one(kind).number:
                        patient = self.put(patient, replace(each, confirmed=is_confirmed))
        return patient

    def reconcile(self, revision: Revision) -> None:
        for kind in filter(revision.said.tells_of, ASSESSED):
            AssessmentReconciliation(self, revision, kind).reconcile()

    def lacking(
        self, patient: Patient, said: FilePatient, fields: Collection[str]
    ) -> list[Assessment]:
        """An overall result stands for all the assessments behind it."""

        def is_mentioned(record: Assessment) -> bool:
            dates = (each.when for each in said.dated.get(record.kind, ()) if each.when)
            is_summed_up = record.kind in said.overall or bool(said.history(record.kind))
            return is_summed_up or any(map(record.when.is_same_date, dates))

        return [e for e in patient.assessments if e.kind in fields and not is_mentioned(e)]

    def likeness(self, record: Assessment) -> Hashable:
        return super().likeness(record), record.value

    def exported(self, patient: Patient, protocol: Protocol) -> dict[str, object]:
        """The result, and beside it every assessment, as in "SD 2026-03-01; PR by 2026-05-04"."""
        cells: dict[str, object] = {}
        for kind in ASSESSED:
            if best := best_assessment(patient, kind, protocol.endpoint):
                cells |= {kind: best.value, f"{kind}_date": best.when.as_given}
                cells[f"{kind}_history"] = "; ".join(
                    f"{each.value} {each.when.written()}{CONFIRMED * each.confirmed}"
                    for each in patient.assessments
                    if each.kind == kind
                )
        return cells

    def export_columns(self, protocol: Protocol) -> Sequence[str]:
        central = (each.name for each in self.fields if each.name.startswith(OF_CENTRAL))
        return list(central) if protocol.endpoint.reader else []


ASSESSMENTS = Assessments()


def _words(kind: Assessed, protocol: Protocol) -> Vocabulary:
    return words_for(kind.removeprefix(OF_CENTRAL), protocol)


def _value_box(kind: Assessed, protocol: Protocol) -> Detail:
    if kind == "toxicity":
        return replace(_TOXICITY, words=words_for(kind, protocol))
    endpoint = protocol.endpoint
    categories = {each: each for each in (*endpoint.responses, *endpoint.non_responses)}
    choices = categories | ({} if endpoint.responses else YES_NO) | {"NE": "NE (not evaluable)"}
    return replace(_RESPONSE, name=kind, hint="", choices=choices, words=_words(kind, protocol))


class Picker:
    """Which of a patient's assessments a correction means, by the entry's `date` and `was`."""

    def __init__(self, patient: Patient, entry: Entry) -> None:
        self._patient, self._protocol, self._was = patient, entry.protocol, entry.words.get("was")
        self._day = None if entry.words.get("date") is None else entry.when()

    def one(self, kind: Assessed) -> Assessment:
        matching = self._matching(kind)
        if len(matching) != 1:
            raise self._refusal(self._patient.assessed(kind))
        return matching[0]

    def voided(self) -> Patient | None:
        """With nothing to pick by, the whole patient is meant."""
        if self._day is None and self._was is None:
            return None
        matching = [self._matching(kind) for kind in ASSESSED]
        if max(map(len, matching)) != 1:
            raise self._refusal(self._patient.assessments)
        if all(map(self._matching, RESPONSES)):
            ways = (Input("values", f"{kind}=") for kind in RESPONSES)
            raise EntryError(
                f"Both readers have such an assessment of {self._patient.id}.",
                Remedy("Void the investigator's with {}, or the central one with {}.", *ways),
            )
        kept = (each for each in self._patient.assessments if [each] not in matching)
        return ASSESSMENTS.holding(self._patient, kept)

    def _matching(self, kind: Assessed) -> list[Assessment]:
        words, day = _words(kind, self._protocol), self._day
        return [
            each
            for each in self._patient.assessed(kind)
            if (day is None or day.as_given in (each.when.partial, str(each.when.day)))
            and (self._was is None or words.meaning(self._was) == each.value)
        ]

    def _refusal(self, assessments: Sequence[Assessment]) -> EntryError:
        patient = self._patient.id
        if not assessments:
            remedy = Remedy("Add it with {}.", Action("outcome"))
            return EntryError(f"{patient} has no such entry.", remedy)
        choices = "; ".join(f"{each.kind} {each.value} ({each.when})" for each in assessments)
        return EntryError(
            f"It is not clear which of {patient}'s assessments is meant: {choices}.",
            Remedy("Pick one with {}, or by its value with {}.", Input("date"), Input("was")),
        )
