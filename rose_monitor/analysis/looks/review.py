"""A safety review, which reads no response and applies no rule. Stored: never rename a field."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from rose_monitor.analysis.evidence.safety_evidence import SafetyEvidence, safety_evidence
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.looks.deviations import conduct_deviations
from rose_monitor.analysis.looks.model import Deviation, LookData
from rose_monitor.analysis.looks.population import Member, population
from rose_monitor.analysis.rules.toxicity import ToxicityResult, judge_toxicity
from rose_monitor.analysis.watching.alerts import Alert, StandingAlert
from rose_monitor.arms import HasArms, PerArm, SpreadPerArm
from rose_monitor.notices import Notice
from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class ReviewData(LookData):
    """The alerts are those of the day that it was held, so that no cut-off can hide one."""

    alerts: tuple[StandingAlert, ...] = ()
    answered_alerts: tuple[Alert, ...] = ()


@dataclass(frozen=True)
class ArmReviewed:
    enrolled: int
    withdrawn: int
    treated: int
    """With this dose, whatever their arm."""


@dataclass(frozen=True)
class SafetyReview(HasArms[ArmReviewed]):
    trial: str
    cutoff: date
    arms: SpreadPerArm[ArmReviewed]
    toxicity: ToxicityResult
    evidence: SafetyEvidence
    deviations: tuple[Deviation, ...]


@dataclass(frozen=True, kw_only=True)
class ReviewPreview(HasArms[ArmReviewed]):
    """As a look's `Preview`, without who is pending or would be analysed."""

    dry_run: bool = True
    trial: str
    look: str = "safety"
    name: str
    cutoff: date
    protocol_version: int
    needs_reason: tuple[str, ...] = ()
    arms: SpreadPerArm[ArmReviewed]
    warnings: tuple[Notice, ...] = ()
    as_of_entry: int = 0


@dataclass(frozen=True)
class HeldReview:
    review: SafetyReview
    name: str
    protocol: Protocol
    protocol_version: int
    version: int
    newly_held: bool
    alerts: tuple[StandingAlert, ...]
    """Those that awaited the board when it was held."""
    answered_alerts: tuple[Alert, ...]
    changed_patients: tuple[str, ...]
    unrecorded: Unrecorded
    concerns: tuple[Notice, ...]
    warnings: tuple[Notice, ...] = ()


def without_efficacy(patient: Patient) -> Patient:
    """It names what is kept, so that a new kind of record stays out until it is added here."""
    return Patient(
        patient.number,
        patient.id,
        patient.arm,
        patient.enrolled,
        patient.site,
        patient.received,
        tuple(
            # A record's number, and why treatment ended, can each tell of a scan.
            replace(each, number=number)
            for number, each in enumerate(patient.assessed("toxicity"), 1)
        ),
        patient.withdrawal,
        cohort=patient.cohort,
        milestones=tuple(
            each if each.kind == "death" else replace(each, cause=None)
            for each in patient.milestones
        ),
        adverse_events=patient.adverse_events,
        is_dosed_later=patient.is_dosed_later,
        doses=patient.doses,
        labs=patient.labs,
    )


def as_a_review_keeps(patients: Iterable[Patient], cutoff: date) -> tuple[Patient, ...]:
    return as_a_look_keeps(map(without_efficacy, patients), cutoff)


def reviewed(protocol: Protocol, data: LookData) -> tuple[Member, ...]:
    """Their outcomes mean nothing, since the review has no responses."""
    return population(protocol, data.patients_in_cohorts, None, data.cutoff).members


def arms_reviewed(protocol: Protocol, data: LookData) -> PerArm[ArmReviewed]:
    return PerArm(
        ArmReviewed(
            sum(each.arm == arm for each in data.patients),
            sum(each.arm == arm and each.withdrawal is not None for each in data.patients),
            sum(each.dose_received == arm for each in data.patients),
        )
        for arm in protocol.arms
    )


def review_safety(protocol: Protocol, data: LookData) -> SafetyReview:
    patients = data.patients_in_cohorts
    return SafetyReview(
        protocol.trial.id,
        data.cutoff,
        arms_reviewed(protocol, data),
        judge_toxicity(protocol, reviewed(protocol, data)),
        safety_evidence(protocol, patients, data.cutoff),
        tuple(conduct_deviations(protocol, patients, data.decisions, data.amendments)),
    )
