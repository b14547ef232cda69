"""What an import would write, worked out before any of it is."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from rose_monitor.errors import EntryError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.checks import (
    Edit,
    check_consistent,
    check_toxicity_is_entered,
    surprises,
)
from rose_monitor.patients.kinds.milestone import MILESTONES
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import loses_response, outcome_of
from rose_monitor.patients.reconciling.cautions import cautions
from rose_monitor.patients.reconciling.changes import UPDATE, Change
from rose_monitor.patients.reconciling.contents import Contents, Testimony, by_patient, together
from rose_monitor.patients.reconciling.events import EventCounts, event_counts, remark_on_events
from rose_monitor.patients.reconciling.past import Past
from rose_monitor.patients.reconciling.revision import Cohorts, Revision
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.patients.roster import Roster
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED


@dataclass
class _Effect:
    """What one patient's rows would do."""

    testimonies: Sequence[Testimony]
    old: Patient | None = None
    edit: Edit | None = None
    changes: list[Change] = field(default_factory=list)
    remarks: list[tuple[Notice, str]] = field(default_factory=list)
    events: dict[str, int] = field(default_factory=dict)
    keeps_other_assessments: bool = False
    problem: tuple[str, Notice] | None = None
    """With the file that it is in."""


class ImportPlan:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self,
        protocol: Protocol,
        stored: Sequence[Patient],
        roster: Roster,
        past_ids: frozenset[str],
        undated: When,
        cohorts: Cohorts,
        pasts: defaultdict[int, Past],
        files: Sequence[Contents],
        *,
        is_complete: bool,
    ) -> None:
        self.edits: list[Edit] = []
        self.changes: list[Change] = []
        """Those that need a reason."""
        self.updates: list[Change] = []
        self.problems: list[tuple[str, Notice]] = []
        """Each with the file that it is in."""
        self._protocol, self._roster, self._past_ids = protocol, roster, past_ids
        self._stored, self._undated = {each.number: each for each in stored}, undated
        self._stored_ids, self._cohorts = {each.id for each in stored}, cohorts
        self._pasts, self._files, self._is_complete = pasts, files, is_complete
        self._effects: list[_Effect] = []
        self._admitted: dict[str, tuple[int, str]] = {}
        self._gather(list(map(self._effect, by_patient(files))))

    @property
    def added(self) -> list[Patient]:
        return [new for old, new in self.edits if old is None]

    @property
    def events(self) -> EventCounts:
        counts = Counter[str]()
        for effect in self._effects:
            counts.update(effect.events)
        return EventCounts(**counts)

    @property
    def _statements(self) -> list[FilePatient]:
        return [said for contents in self._files for said in contents.statements]

    @property
    def unchanged(self) -> int:
        """Of the patients in the files."""
        mentioned = {said.id for said in self._statements}
        return len(mentioned - {new.id for _, new in self.edits})

    @property
    def patients(self) -> list[Patient]:
        """All of the trial's, as the import would leave them."""
        return list((self._stored | {new.number: new for _, new in self.edits}).values())

    def retake(self, followed_up: Sequence[Patient]) -> None:
        """Plan afresh for these stored patients alone, whose enrollments are as they were."""
        now = {each.number: each for each in followed_up}
        for number in now.keys() & self._stored.keys():
            self._pasts[number].add_follow_up(self._stored[number], now[number])
        self._stored |= now
        self._gather(
            [
                self._effect(e.testimonies) if e.old and e.old.number in now else e
                for e in self._effects
            ]
        )

    def warnings(self) -> list[Notice]:
        notices = surprises(self._protocol, self.edits)
        about = defaultdict(list)
        for remark, whom in (each for effect in self._effects for each in effect.remarks):
            about[remark].append(whom)
        notices += (Notice(f"{e.cause}: {named(whom)}.", e.remedy) for e, whom in about.items())
        notices += cautions(self._protocol, self._statements, self.patients)
        if kept := [e.testimonies[0].said.id for e in self._effects if e.keeps_other_assessments]:
            void = Action("correct", Input("values", "response="), Input("date", "DATE"))
            notices.append(
                Notice(
                    f"Stored assessments that are not in this file were kept, for {named(kept)}.",
                    Remedy(
                        "If one was deleted or redated at the source, void it with {}. If the file "
                        "is the whole list, give {}.",
                        void,
                        Input("complete"),
                    ),
                )
            )
        return notices

    def _gather(self, effects: list[_Effect]) -> None:
        self._effects = effects
        self.edits = [each.edit for each in effects if each.edit]
        changes = [change for each in effects for change in each.changes]
        self.changes = [each for each in changes if each.kind != UPDATE]
        self.updates = [each for each in changes if each.kind == UPDATE]
        self.problems = [each.problem for each in effects if each.problem]
        # An export may hold some from before the protocol derived them.
        if all(each.rows != "export" for each in self._files):
            self._check_toxicity()

    def _effect(self, testimonies: Sequence[Testimony]) -> _Effect:
        try:
            return self._reconciled(testimonies)
        except EntryError as error:
            return _Effect(testimonies, problem=self._located(testimonies, error.notice))

    def _located(self, testimonies: Sequence[Testimony], problem: Notice) -> tuple[str, Notice]:
        """In the last file that it cannot arise without."""

        def is_refused(place: int, part: FilePatient) -> bool:
            tried = [*testimonies]
            tried[place] = tried[place]._replace(said=part)
            try:
                self._reconciled(tried)
            except EntryError as error:
                return error.cause == problem.cause
            return False

        silence = FilePatient(testimonies[0].said.id, 0)
        later = reversed(range(1, len(testimonies)))
        place = next((each for each in later if not is_refused(each, silence)), 0)
        contents, said = testimonies[place]
        rows = said.rows_at_fault(partial(is_refused, place))
        where = f"Row{'s' * (len(rows) > 1)} {' and '.join(map(str, rows))}: "
        return contents.file, problem.prefixed(where)

    def _reconciled(self, testimonies: Sequence[Testimony]) -> _Effect:
        said, rows = together(testimonies), {each.contents.rows for each in testimonies}
        fields = {name for each in testimonies for name in each.fields}
        self._check_format(said)
        old, endpoint = self._stored.get(self._roster.get(said.id) or 0), self._protocol.endpoint
        if old is None and rows == {"records"}:
            raise EntryError(
                f"{said.id} is not enrolled.",
                Remedy("Enroll them first. To pass over such rows, give {}.", Input("known_only")),
            )
        start = old or self._new_patient(said)
        past = self._pasts[start.number]
        if self._is_complete and "first_dose_date" in fields:
            said = _sparing_a_later_dose(said, start, past)
        complete = testimonies if self._is_complete else ()
        revision = Revision(start, said, self._protocol, self._undated, past, complete)
        revision.reconcile(self._cohorts, is_new=old is None, is_export="export" in rows)
        if old:
            revision.guard_corrections()
            revision.see_to_the_rest(fields, is_complete=self._is_complete)
        new = revision.patient
        if is_edited := new != old:
            check_consistent(self._protocol, old, new)
        remark_on_events(revision, has_flags="is_emergent" in fields)
        effect = _Effect(testimonies, old, remarks=revision.remarks)
        effect.events = event_counts(said, start, new)
        if is_edited:
            effect.edit, effect.changes = (old, new), revision.changes
            if self._is_complete:
                effect.changes = _with_first_dose_as_news(revision, start)
            if old and loses_response(old, new, endpoint):
                effect.changes.append(
                    Change(new.id, "outcome", "responder", outcome_of(new, endpoint))
                )
        if old is None and said.id in self._past_ids:
            effect.changes.append(Change(said.id, "patient", "voided or renamed", "enrolled again"))
        if "assessments" in rows and not self._is_complete:
            in_file = len(said.dated.get("response", ()))
            effect.keeps_other_assessments = 0 < in_file < len(new.assessed("response"))
        return effect

    def _check_toxicity(self) -> None:
        try:
            for old, new in self.edits if self._protocol.event_rule else ():
                check_toxicity_is_entered(self._protocol, old, new)
        except EntryError as error:
            template = "Import the file without its toxicities. To skip their column, give {}."
            terms = [Input("map", "toxicity=")]
            if any(each.history("toxicity") for each in self._statements):
                template += " To skip their histories, give {}."
                terms.append(Input("map", "toxicity_history="))
            template += " Import the events themselves with {}."
            remedy = Remedy(template, *terms, Input("adverse_events"))
            telling = (e for e in self._files if any(s.tells_of("toxicity") for s in e.statements))
            self.problems.append((next(telling).file, Notice(error.cause, remedy)))

    def _check_format(self, said: FilePatient) -> None:
        """A patient who came in without the ID's format must not come in again with it."""
        plain = said.unformatted_id
        if plain in self._stored_ids and said.id not in self._stored_ids:
            raise EntryError(
                f"The sheet shows {said.id} for {plain}, who is already enrolled as {plain}.",
                Remedy(
                    "If they are one patient, give {}, or mend the stored ID with {}.",
                    Input("value", f"patient:{said.id}={plain}"),
                    Action("correct", Input("values", f"patient={said.id}")),
                ),
            )

    def _new_patient(self, said: FilePatient) -> Patient:
        if said.id not in self._admitted:
            self._admitted[said.id] = self._roster.admit(said.id)
        number, patient_id = self._admitted[said.id]
        if "arm" not in said.details:
            raise EntryError(
                f"{patient_id} is not enrolled, and the file gives no arm.",
                Remedy(
                    "Import the arms first. If they are in this file, give {}. To pass over such "
                    "rows, give {}.",
                    Input("map", "arm=COLUMN"),
                    Input("known_only"),
                ),
            )
        details = said.details
        undated = When(details.get("enrolled_known_by", self._undated).day, stated=False)
        return Patient(number, patient_id, details["arm"], undated, details.get("site"))


def _sparing_a_later_dose(said: FilePatient, stored: Patient, past: Past) -> FilePatient:
    """A site may have entered the first dose since a list was drawn up that has none yet."""
    dose = stored.milestone("first-dose")
    if said.details.get("received") != UNTREATED or not (
        dose and past.is_by_hand(MILESTONES, dose)
    ):
        return said
    return replace(said, details={k: v for k, v in said.details.items() if k != "received"})


def _with_first_dose_as_news(revision: Revision, stored: Patient) -> list[Change]:
    """That a patient who was not yet treated has now had a first dose corrects nothing."""
    is_news = stored.received == UNTREATED and revision.patient.day_of("first-dose")
    return [
        replace(each, kind=UPDATE) if is_news and each.field == "received" else each
        for each in revision.changes
    ]
