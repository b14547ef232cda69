"""A trial's record as it stands."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from math import inf
from typing import Literal, TypeVar

from rose_monitor.access.people import Signed
from rose_monitor.analysis.cohorts import in_cohorts
from rose_monitor.analysis.looks.history import (
    Amendment,
    Decision,
    closed_by,
    relabellings,
    settling,
    stopping_decision,
)
from rose_monitor.analysis.looks.model import Analysis, FollowUp, LookData, look_name
from rose_monitor.analysis.looks.review import ReviewData, SafetyReview
from rose_monitor.analysis.status.closing import ClosingStep, Step, is_locked
from rose_monitor.analysis.watching.alerts import InForce, StandingAlert, WatchState
from rose_monitor.arms import Arm
from rose_monitor.design.model import Sizes
from rose_monitor.patients.model import Patient
from rose_monitor.patients.roster import Roster
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import from_json
from rose_monitor.store.records.imports import RecordedImport


@dataclass(frozen=True)
class Stamp:
    """Who, when (in UTC) and why."""

    entry: int
    user: str
    time: str
    reason: str | None
    authenticated: bool = False


@dataclass(frozen=True)
class Signature:
    target: int
    """The audit entry of the report or decision that was signed."""
    signed_hash: str
    printed_name: str
    meaning: str
    stamp: Stamp

    def shown(self, what: str) -> Signed:
        return Signed(what, self.printed_name, self.stamp.time, self.meaning)


@dataclass(frozen=True)
class Retraction:
    kind: str
    target: int
    """The audit entry of the decision, of the import, or of the look's last version."""
    day: date
    stamp: Stamp


@dataclass(frozen=True)
class Closing:
    step: Step
    day: date
    stamp: Stamp
    changed: dict[int, Counter[str]] = field(default_factory=dict)
    """After an unlock and before any next lock: by patient number, the rows added to each table."""

    @property
    def shown(self) -> ClosingStep:
        changes, stamp = sum(each.total() for each in self.changed.values()), self.stamp
        return ClosingStep(self.step, self.day, stamp.user, stamp.entry, changes, len(self.changed))


@dataclass(frozen=True)
class ProtocolVersion:
    version: int
    protocol: Protocol
    fingerprint: str
    block_sizes: tuple[int, ...] = field(repr=False)
    amendment: Amendment | None
    stamp: Stamp


@dataclass(frozen=True)
class Allocation:
    patient_number: int
    protocol_version: int
    stratum: str
    room: Sizes
    """The places that each arm had left."""
    arm: Arm


@dataclass(frozen=True)
class Frozen:
    """Data and what was found in them, as stored."""

    slot: int
    """The same for every version of one look, update or review."""
    version: int
    protocol_version: int
    cutoff: date
    software_version: str
    data_json: str = field(repr=False)
    data_hash: str
    result_json: str = field(repr=False)
    stamp: Stamp
    retraction: Retraction | None = None

    def stood_at(self, entry: int) -> bool:
        return _stood_at(entry, self.stamp, self.retraction)

    def is_redone_among(self, held: "Iterable[Frozen]") -> bool:
        return any(each.slot == self.slot and each.version > self.version for each in held)

    @cached_property
    def data(self) -> LookData:
        return from_json(LookData, self.data_json)


class FrozenLook(Frozen):
    @property
    def kind(self) -> str:
        return "interim" if self.slot else "final"

    @property
    def interim(self) -> int | None:
        return self.slot or None

    @cached_property
    def analysis(self) -> Analysis:
        return from_json(Analysis, self.result_json)


class FrozenUpdate(Frozen):
    kind, name = "update", "follow-up update"

    @cached_property
    def follow_up(self) -> FollowUp:
        return from_json(FollowUp, self.result_json)


class FrozenReview(Frozen):
    kind, name = "safety", "safety review"

    @cached_property
    def data(self) -> ReviewData:
        return from_json(ReviewData, self.data_json)

    @cached_property
    def review(self) -> SafetyReview:
        return from_json(SafetyReview, self.result_json)


AnyFrozen = FrozenLook | FrozenUpdate | FrozenReview
F = TypeVar("F", bound=Frozen)
REVIEWS_AFTER = 1000
"""The slots of safety reviews follow this one, well clear of the interims'."""


def latest_standing(versions: Iterable[F]) -> list[F]:
    """The latest version of each that stands, in the order first held."""
    return list({each.slot: each for each in versions if not each.retraction}.values())


@dataclass(frozen=True)
class RecordedDecision:
    decision: Decision
    stamp: Stamp
    look: FrozenLook | None = field(repr=False)
    """The look that it was made on, in the version of that moment."""
    retraction: Retraction | None

    def stood_at(self, entry: int) -> bool:
        return _stood_at(entry, self.stamp, self.retraction)


def _stood_at(entry: int, made: Stamp, retraction: Retraction | None) -> bool:
    return made.entry < entry < (retraction.stamp.entry if retraction else inf)


def in_effect(recorded: Iterable[RecordedDecision]) -> tuple[Decision, ...]:
    """The standing decisions, in the order that they take effect."""
    standing = (each.decision for each in recorded if not each.retraction)
    return tuple(sorted(standing, key=lambda each: each.place))


Intake = Literal["open", "paused", "stopped"]
"""Whether patients may be randomized. It is open information."""


def in_force(recorded: Iterable[RecordedDecision]) -> InForce:
    standing = ((e.decision.place, e.stamp.entry) for e in recorded if not e.retraction)
    (_, day), entry = max(standing, default=((0, date.min), 0))
    return InForce(entry, day)


def intake_under(state: WatchState, recorded: Sequence[RecordedDecision]) -> Intake:
    decisions = in_effect(recorded)
    if stopping_decision(decisions):
        return "stopped"
    # An earlier meeting's decision may be in force, as it is on a later look, but lifts no pause.
    by_day = sorted((e.decision for e in recorded if not e.retraction), key=lambda e: e.day)
    is_decided = any(each.decision == "pause" for each in (*decisions[-1:], *by_day[-1:]))
    return (
        "paused"
        if is_decided or any(e.pauses for e in state.standing(in_force(recorded)).values())
        else "open"
    )


@dataclass(frozen=True)
class Trial:
    id: str
    seed: str = field(repr=False)
    versions: tuple[ProtocolVersion, ...]

    @property
    def protocol(self) -> Protocol:
        return self.versions[-1].protocol

    def version(self, number: int) -> ProtocolVersion:
        return self.versions[number - 1]

    def name_of_look(self, interim: int | None) -> str:
        return look_name(interim, max(len(v.protocol.design.interims) for v in self.versions))

    def name_of(self, frozen: AnyFrozen) -> str:
        return self.name_of_look(frozen.interim) if isinstance(frozen, FrozenLook) else frozen.name

    def dose_at(self, entry: int, arm: Arm) -> str:
        """The arm's label when a patient was enrolled at that audit entry. Amendments leave it."""
        earlier = [each for each in self.versions if each.stamp.entry < entry]
        return earlier[-1].protocol.arms.label(arm)


@dataclass(frozen=True)
class TrialRecord(Trial):
    sequence: int
    """The last audit entry when the record was read."""
    head: str
    patients: tuple[Patient, ...]
    last_patient: int
    """The highest patient number yet, voided patients included."""
    past_ids: frozenset[str]
    """Every ID ever enrolled, though since voided or corrected, except by a retracted import."""
    entered_at: dict[int, int] = field(repr=False)
    """By patient number, the audit entry that first enrolled them."""
    allocations: tuple[Allocation, ...]
    every_look_version: tuple[FrozenLook, ...]
    """The retracted ones too, as with the updates and the recorded decisions."""
    every_update_version: tuple[FrozenUpdate, ...]
    recorded_decisions: tuple[RecordedDecision, ...]
    retractions: tuple[Retraction, ...]
    signatures: tuple[Signature, ...] = ()
    retracted_imports: dict[int, RecordedImport] = field(default_factory=dict)
    """By the audit entry that heads each."""
    closings: tuple[Closing, ...] = ()
    watch_state: WatchState = field(default_factory=WatchState, repr=False)
    screen_failures: dict[str, int] | None = None
    """By day, as the latest transfer counted them."""
    every_review_version: tuple[FrozenReview, ...] = ()
    released: tuple[int, ...] = ()
    """The audit entries of the looks, updates and reviews, as their reports were released."""

    @property
    def amendments(self) -> tuple[Amendment, ...]:
        first_patient = min((self.entered_at[each.number] for each in self.patients), default=inf)
        protocols = [each.protocol for each in self.versions]
        return tuple(
            replace(each.amendment, relabelled=relabellings(protocols[:place], each.protocol))
            if first_patient < each.stamp.entry
            else each.amendment
            for place, each in enumerate(self.versions)
            if each.amendment
        )

    @property
    def standing_decisions(self) -> list[RecordedDecision]:
        """In the order recorded."""
        return [each for each in self.recorded_decisions if not each.retraction]

    @cached_property
    def decisions(self) -> tuple[Decision, ...]:
        return in_effect(self.recorded_decisions)

    @property
    def is_stopped(self) -> bool:
        return stopping_decision(self.decisions) is not None

    @property
    def alerts(self) -> tuple[StandingAlert, ...]:
        """Those that no decision has answered."""
        standing, state = (
            self.watch_state.standing(in_force(self.recorded_decisions)).values(),
            self.watch_state,
        )
        ids = {each.number: each.id for each in self.patients} if standing else {}
        return tuple(
            StandingAlert(
                **vars(each), behind=tuple(map(ids.__getitem__, state.having(each.watch, each.arm)))
            )
            for each in standing
        )

    @property
    def is_locked(self) -> bool:
        return is_locked(each.step for each in self.closings)

    @property
    def is_unblinded(self) -> bool:
        return any(each.step == "unblind" for each in self.closings)

    @property
    def intake(self) -> Intake:
        return intake_under(self.watch_state, self.recorded_decisions)

    @property
    def closed_doses(self) -> tuple[Arm, ...]:
        return closed_by(self.decisions)

    def closed_doses_at(self, entry: int) -> tuple[Arm, ...]:
        return closed_by(each.decision for each in self.recorded_decisions if each.stood_at(entry))

    @cached_property
    def patients_in_cohorts(self) -> tuple[Patient, ...]:
        return in_cohorts(self.patients, self.decisions)

    @property
    def looks(self) -> list[FrozenLook]:
        """The latest version of each standing look, in the order held."""
        return self.looks_at(self.sequence + 1)

    def looks_at(self, entry: int) -> list[FrozenLook]:
        standing = (look for look in self.every_look_version if look.stood_at(entry))
        return list({look.interim: look for look in standing}.values())

    @property
    def updates(self) -> list[FrozenUpdate]:
        return latest_standing(self.every_update_version)

    @property
    def reviews(self) -> list[FrozenReview]:
        return latest_standing(self.every_review_version)

    @property
    def every_frozen(self) -> tuple[AnyFrozen, ...]:
        return *self.every_look_version, *self.every_update_version, *self.every_review_version

    def decisions_on(self, interim: int | None) -> list[Decision]:
        return [
            e
            for e in settling(self.decisions)
            if e.interim == interim and (interim or e.on_final_look)
        ]

    def dose_of(self, patient: Patient) -> str:
        return self.dose_at(self.entered_at[patient.number], patient.arm)

    def roster(self) -> Roster:
        return Roster({each.id: each.number for each in self.patients}, self.last_patient)

    @property
    def last_interim(self) -> int:
        """The number of the latest interim held, or 0."""
        return max((look.interim or 0 for look in self.looks), default=0)

    def look(self, interim: int | None) -> FrozenLook | None:
        return next((look for look in self.looks if look.interim == interim), None)
