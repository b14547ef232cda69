"""What is there, what is pending, and what is due."""

from dataclasses import dataclass
from datetime import date

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.evidence.safety import safety_by_dose
from rose_monitor.analysis.evidence.unrecorded import unrecorded
from rose_monitor.analysis.looks.population import Population, population
from rose_monitor.analysis.rules.toxicity import judge_toxicity
from rose_monitor.analysis.status.pooled import headcount, pool
from rose_monitor.analysis.status.schedule import next_look
from rose_monitor.analysis.status.standing import (
    ClosedStatus,
    LookHeld,
    Retracted,
    Standing,
    Status,
    Waiting,
    arm_status,
)
from rose_monitor.analysis.watching.alerts import StandingAlert
from rose_monitor.analysis.watching.counts import watch_counts, watched_events
from rose_monitor.arms import Arm, PerArm
from rose_monitor.conduct.looks.requests import latest_cutoff
from rose_monitor.conduct.looks.retractions import retracted_name
from rose_monitor.conduct.permission import needs, sight
from rose_monitor.conduct.transactions import log_closed_access, view
from rose_monitor.patients.model import Cohort
from rose_monitor.patients.outcome import Outcome
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.outlook import outlook
from rose_monitor.store.records.reading import load_enrollment, trials_in
from rose_monitor.wording.evidence.concerns import concerns

LONGEST_PENDING_SHOWN = 5


@dataclass(frozen=True)
class TrialListing:
    trial: str
    title: str
    enrolled: int
    planned: int
    looks_held: int
    protocol_version: int
    fingerprint: str


@dataclass(frozen=True)
class PatientListing:
    patient: str
    site: str | None
    enrolled: date | None
    pending: bool
    withdrawn: bool


@dataclass(frozen=True)
class ClosedPatientListing(PatientListing):
    arm: Arm
    received: str
    outcome: Outcome
    response: str | None
    toxicity: bool | None
    strata: dict[str, str]
    strata_as_randomized: dict[str, str]
    dose: str
    cohort: Cohort


@needs(Permission.HOLD_DATABASE)
def trials(db: Database) -> list[TrialListing]:
    """Every trial in the database."""
    with db.reading() as snapshot:
        return [_listing(load_enrollment(snapshot, trial)) for trial in trials_in(snapshot)]


@needs(lambda call: Permission.SEE_CLOSED_STATUS if call["closed"] else Permission.SEE_OPEN)
def status(db: Database, trial: str, *, closed: bool = False) -> Status:
    """Closed, it adds disposition and toxicity by arm, and still no responses."""
    record = view(db, trial, "status", closed=closed)
    return sight(db, trial).of(closed_status(record) if closed else open_status(record))


@needs(Permission.SEE_CLOSED)
def patients(db: Database, trial: str, *, closed: bool = False) -> list[PatientListing]:
    """The patients in order of enrollment. Closed, it adds their arms and outcomes."""
    record = view(db, trial, "patients", closed=closed)
    by_number = {patient.number: patient for patient in record.patients_in_cohorts}
    listings = []
    for each in _everyone(record).members:
        patient = by_number[each.number]
        day, pending = patient.enrolled.stated_day, each.outcome == "pending"
        shown = each.id, patient.site, day, pending, each.withdrawn
        hidden = each.arm, each.received, each.outcome, each.best_response, each.toxicity
        strata = patient.true_strata, patient.strata_as_randomized
        given = record.dose_of(patient), patient.cohort or "randomized"
        listings.append(
            ClosedPatientListing(*shown, *hidden, *strata, *given)
            if closed
            else PatientListing(*shown)
        )
    return listings


@needs(Permission.SEE_OPEN)
def standing(db: Database, trial: str) -> Standing:
    """All of the status that a page shows, at a small part of its cost."""
    return sight(db, trial).of(outlook(db, trial).derived(_standing, clock.today()))


@needs(Permission.SEE_CLOSED_STATUS)
def alerts(db: Database, trial: str) -> tuple[StandingAlert, ...]:
    """Those that await the board. That there is none is closed too, so either is logged."""
    record = outlook(db, trial).record
    if record.protocol.has_alerts:
        log_closed_access(db, record.id, "status", "the watches")
    return record.alerts


def open_status(record: TrialRecord) -> Status:
    found = dict(vars(_standing(record, clock.today())))
    found["pooled"] = pool(record.protocol, record.patients, _everyone(record).members)
    return Status(**found)


def _standing(record: TrialRecord, today: date) -> Standing:
    protocol, people = record.protocol, _everyone(record)
    coming = None
    if record.look(None) is None:
        patients = record.patients_in_cohorts
        coming = next_look(
            protocol,
            patients,
            people,
            record.last_interim,
            record.closed_doses,
            today,
            _cutoff(record),
        )
    longest = [e.number for e in people.members if e.outcome == "pending"][:LONGEST_PENDING_SHOWN]
    waiting = [each for number in longest for each in record.patients if each.number == number]
    return Standing(
        protocol=protocol,
        as_of=today,
        pooled=headcount(record.patients, people.members),
        next_look=coming,
        next_look_name=record.name_of_look(coming.interim) if coming else None,
        longest_pending=tuple(
            Waiting(
                each.id, each.site, max(0, (today - each.enrolled.day).days), each.enrolled.stated
            )
            for each in waiting
        ),
        looks=tuple(
            LookHeld(record.name_of_look(look.interim), look.interim, look.cutoff, look.version)
            for look in record.looks
        ),
        updates=tuple(each.cutoff for each in record.updates),
        reviews=tuple(each.cutoff for each in record.reviews),
        decisions=record.decisions,
        is_stopped=record.is_stopped,
        closings=tuple(each.shown for each in record.closings),
        is_paused=record.intake == "paused",
        awaiting_decision=next(
            (
                record.name_of_look(look.interim)
                for look in record.looks[-1:]
                if not record.decisions_on(look.interim)
            ),
            None,
        ),
        retractions=tuple(
            Retracted(
                each.kind, retracted_name(record, each.kind, each.target), each.day, each.stamp.user
            )
            for each in record.retractions
        ),
    )


def closed_status(record: TrialRecord) -> ClosedStatus:
    shared, people = open_status(record), _everyone(record)
    if record.protocol.followed_days and (coming := shared.next_look):
        people = population(
            record.protocol, record.patients_in_cohorts, coming.interim, _cutoff(record)
        )
    toxicity = judge_toxicity(record.protocol, people.members)
    return ClosedStatus(
        **vars(shared),
        arms=PerArm(arm_status(people, arm, each) for arm, each in toxicity.items()),
        safety=safety_by_dose(record.protocol, record.patients),
        unrecorded=unrecorded(record.protocol, record.patients),
        concerns=tuple(concerns(record.protocol, record.patients)),
        watches=watch_counts(record.protocol, record.patients),
        alerts=record.alerts,
        watched_events=tuple(watched_events(record.protocol, record.patients)),
    )


def _everyone(record: TrialRecord) -> Population:
    return population(record.protocol, record.patients_in_cohorts, None, clock.today())


def _cutoff(record: TrialRecord) -> date:
    """A look's, if it were held now. Only who has been followed long enough depends on the day."""
    return latest_cutoff(record) if record.protocol.followed_days else clock.today()


def _listing(record: TrialRecord) -> TrialListing:
    return TrialListing(
        trial=record.id,
        title=record.protocol.trial.title,
        enrolled=len(record.patients),
        planned=record.protocol.design.total,
        looks_held=len(record.looks),
        protocol_version=len(record.versions),
        fingerprint=record.versions[-1].fingerprint,
    )
