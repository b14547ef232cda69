"""A look before it is held. Nothing here compares responses, so a preview is no peek."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal, get_args

from rose_monitor.analysis.looks.model import LookData
from rose_monitor.analysis.looks.population import ArmCounts, Role, arm_counts
from rose_monitor.analysis.looks.readiness import check_possible, guards
from rose_monitor.analysis.looks.verdict import Verdict
from rose_monitor.arms import HasArms, PerArm, SpreadPerArm
from rose_monitor.notices import Notice
from rose_monitor.protocol.model import Protocol

Kind = Literal["interim", "final", "update"]


@dataclass(frozen=True, kw_only=True)
class Preview(HasArms[ArmCounts]):
    """All that there is to see of an update, which applies no rule."""

    dry_run: bool = True
    trial: str
    look: Kind
    name: str
    cutoff: date
    protocol_version: int
    needs_reason: tuple[str, ...] = ()
    arms: SpreadPerArm[ArmCounts]
    patients: dict[str, tuple[str, ...]]
    """Their IDs, by the part that they would have."""
    warnings: tuple[Notice, ...] = ()
    as_of_entry: int = 0
    """The audit entry at which the record was read."""


@dataclass(frozen=True, kw_only=True)
class LookPreview(Preview):
    interim: int | None
    locked_boundary: Decimal
    boundary: Decimal
    settled_by_interim: int | None
    """An earlier interim whose result would stand in place of this look's own rule."""


def preview_update(protocol: Protocol, version: int, data: LookData, name: str) -> Preview:
    return _who_counts(Verdict(protocol, data), "update", version, name)


def preview_look(protocol: Protocol, version: int, data: LookData, name: str) -> LookPreview:
    verdict, standing = Verdict(protocol, data), data.standing_selection
    counted = _who_counts(verdict, "interim" if data.interim else "final", version, name)
    return LookPreview(
        **vars(replace(counted, needs_reason=tuple(guards(protocol, data, verdict.population)))),
        interim=data.interim,
        locked_boundary=verdict.planned.decimal_boundary,
        boundary=verdict.applied.decimal_boundary,
        settled_by_interim=standing.interim if standing else None,
    )


def _who_counts(verdict: Verdict, kind: Kind, version: int, name: str) -> Preview:
    people = verdict.population
    check_possible(verdict.data, people)
    planned = PerArm(verdict.planned.sizes)
    return Preview(
        trial=verdict.protocol.trial.id,
        look=kind,
        name=name,
        cutoff=verdict.data.cutoff,
        protocol_version=version,
        arms=PerArm(arm_counts(people, arm, n) for arm, n in planned.items()),
        patients={
            "pending" if role == "awaited" else role: tuple(
                m.id for m in people.members if m.role == role
            )
            for role in get_args(Role)
        },
    )
