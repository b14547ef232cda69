"""Which report is asked for, and which frozen look, update or review it is of."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from rose_monitor.conduct.looks.holding import SERIES
from rose_monitor.conduct.looks.requests import interim_number
from rose_monitor.conduct.looks.series import Held, Kept, Series
from rose_monitor.errors import FileError, NotFoundError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.store.records.model import (
    Frozen,
    FrozenLook,
    ProtocolVersion,
    TrialRecord,
)

DRAFTS = ("plan", "charter")
"""These are written from the protocol alone, and are only ever open."""
OF_NO_LOOK = ("protocol", *DRAFTS, "status")
KINDS = (*OF_NO_LOOK, "interim", "final", *SERIES, "justification")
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
        if self.kind == "justification" and not self.closed:
            raise FileError(
                "A justification has no open form.", Remedy("Give {}.", Input("closed"))
            )
        if self.kind == "justification" and (self.look, self.look_version) != (None, None):
            raise FileError(
                "A justification is always of the latest look or update.",
                Remedy("Leave out {} and {}.", Input("look"), Input("look_version")),
            )
        if self.kind in DRAFTS and self.closed:
            raise FileError(
                f"The {self.kind} has no closed form.", Remedy("Leave out {}.", Input("closed"))
            )
        if self.kind in OF_NO_LOOK and (self.look, self.look_version) != (None, None):
            raise FileError(
                f"A {self.kind} report is not of a look.",
                Remedy("Leave out {} and {}.", Input("look"), Input("look_version")),
            )

    def frozen(self, record: TrialRecord) -> Frozen | None:
        """What a report that is kept for release is of."""
        if self.kind == "justification":
            raise FileError("A justification is not released to the board. It is in the package.")
        if series := SERIES.get(self.kind):
            held: Frozen = self.held_in(series, record)[1]
            return held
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

    def held_in(self, series: Series[Kept, Held], record: TrialRecord) -> tuple[int, Kept]:
        """Its number among those that stand, and the update or review."""
        number, latest = series.numbered(record, self.look)
        if self.look_version is None:
            return number, latest
        versions = {e.version: e for e in series.versions(record) if e.slot == latest.slot}
        return number, _version(series.noun, versions, self.look_version)


def _version(name: str, versions: Mapping[int, V], wanted: int, field: str = "look_version") -> V:
    if wanted not in versions:
        raise NotFoundError(
            f"The {name} has no version {wanted}. Its latest is {max(versions)}.",
            field=field,
        )
    return versions[wanted]
