"""A trial's record as it stands."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from rose_monitor.analysis.model import Amendment, Analysis, Decision, LookData, look_name
from rose_monitor.design.model import Sizes
from rose_monitor.patients.model import Patient
from rose_monitor.patients.roster import Roster
from rose_monitor.protocol.model import Arm, Protocol
from rose_monitor.serializing import from_json


@dataclass(frozen=True)
class Stamp:
    """Who, when (in UTC) and why."""

    entry: int
    user: str
    time: str
    reason: str | None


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
class FrozenLook:
    interim: int | None
    version: int
    protocol_version: int
    cutoff: date
    software_version: str
    data_json: str = field(repr=False)
    data_hash: str
    result_json: str = field(repr=False)
    stamp: Stamp

    @cached_property
    def data(self) -> LookData:
        return from_json(LookData, self.data_json)

    @cached_property
    def analysis(self) -> Analysis:
        return from_json(Analysis, self.result_json)


@dataclass(frozen=True)
class RecordedDecision:
    decision: Decision
    stamp: Stamp


@dataclass(frozen=True)
class Trial:
    id: str
    seed: str = field(repr=False)
    versions: tuple[ProtocolVersion, ...]

    @property
    def protocol(self) -> Protocol:
        return self.versions[-1].protocol


@dataclass(frozen=True)
class TrialRecord(Trial):
    sequence: int
    """The last audit entry when the record was read."""
    head: str
    patients: tuple[Patient, ...]
    last_patient: int
    """The highest patient number yet, voided patients included."""
    past_ids: frozenset[str]
    """Every ID that was ever enrolled, those since voided or corrected included."""
    allocations: tuple[Allocation, ...]
    every_look_version: tuple[FrozenLook, ...]
    recorded_decisions: tuple[RecordedDecision, ...]

    @property
    def amendments(self) -> tuple[Amendment, ...]:
        return tuple(each.amendment for each in self.versions if each.amendment)

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return tuple(each.decision for each in self.recorded_decisions)

    @property
    def is_stopped(self) -> bool:
        return bool(self.decisions) and self.decisions[-1].decision != "continue"

    @property
    def looks(self) -> list[FrozenLook]:
        """The latest version of each, in the order held."""
        return list({look.interim: look for look in self.every_look_version}.values())

    def roster(self) -> Roster:
        return Roster({each.id: each.number for each in self.patients}, self.last_patient)

    @property
    def last_interim(self) -> int:
        """The number of the latest interim held, or 0."""
        return max((look.interim or 0 for look in self.looks), default=0)

    def look(self, interim: int | None) -> FrozenLook | None:
        return next((look for look in self.looks if look.interim == interim), None)

    def look_before(self, stamp: Stamp) -> FrozenLook | None:
        """The look, and the version of it, that was the latest at that moment."""
        earlier = [look for look in self.every_look_version if look.stamp.entry < stamp.entry]
        return earlier[-1] if earlier else None

    def version(self, number: int) -> ProtocolVersion:
        return self.versions[number - 1]

    def name_of_look(self, interim: int | None) -> str:
        return look_name(interim, max(len(v.protocol.design.interims) for v in self.versions))
