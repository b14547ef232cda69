"""Which report is asked for, and which frozen look or update it is of."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from rose_monitor.conduct.looks.requests import interim_number
from rose_monitor.errors import FileError, NotFoundError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.store.records.model import (
    Frozen,
    FrozenLook,
    FrozenUpdate,
    ProtocolVersion,
    TrialRecord,
)

KINDS = ("protocol", "status", "interim", "final", "update")
V = TypeVar("V")


@dataclass(frozen=True)
class ReportRequest:
    kind: str
    closed: bool = False
    look: int | None = None
    look_version: int | None = None
    protocol_version: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise FileError(f"A report is one of {', '.join(KINDS)}.", field="kind")
        if self.kind in ("protocol", "status") and (self.look, self.look_version) != (None, None):
            raise FileError(
                f"A {self.kind} report is not of a look.",
                Remedy("Leave out {} and {}.", Input("look"), Input("look_version")),
            )

    def frozen(self, record: TrialRecord) -> Frozen | None:
        if self.kind == "update":
            return self.held_update(record)[1]
        return self.held_look(record) if self.kind in ("interim", "final") else None

    def locked_version(self, record: TrialRecord) -> ProtocolVersion:
        """By default it is the one in force."""
        if self.protocol_version is None:
            return record.versions[-1]
        return _version(
            "protocol",
            {e.version: e for e in record.versions},
            self.protocol_version,
            "protocol_version",
        )

    def held_look(self, record: TrialRecord) -> FrozenLook:
        interim = interim_number(record, self.kind, self.look)
        name = record.name_of_look(interim)
        versions = {e.version: e for e in record.every_look_version if e.interim == interim}
        if self.look_version is None and (standing := record.look(interim)):
            return standing
        if self.look_version is None or not versions:
            state = "was retracted" if versions else "has not been held"
            raise NotFoundError(
                f"The {name} {state}.", Remedy("Hold it with {} first.", Action("analyze"))
            )
        return _version(name, versions, self.look_version)

    def held_update(self, record: TrialRecord) -> tuple[int, FrozenUpdate]:
        """Its number among those that stand, and the update. By default it is the latest."""
        if not (standing := record.updates):
            raise NotFoundError(
                "No follow-up update stands.",
                Remedy("Hold one with {} first.", Action("analyze", record.id, "update")),
            )
        number = len(standing) if self.look is None else self.look
        if not 1 <= number <= len(standing):
            raise NotFoundError(
                f"There is no update {number}. The latest is {len(standing)}.", field="look"
            )
        latest = standing[number - 1]
        if self.look_version is None:
            return number, latest
        versions = {e.version: e for e in record.every_update_version if e.slot == latest.slot}
        return number, _version("update", versions, self.look_version)


def _version(name: str, versions: Mapping[int, V], wanted: int, field: str = "look_version") -> V:
    if wanted not in versions:
        raise NotFoundError(
            f"The {name} has no version {wanted}. Its latest is {max(versions)}.",
            field=field,
        )
    return versions[wanted]
