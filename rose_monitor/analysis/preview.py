"""A look before it is held. Nothing here compares responses, so a preview is no peek."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, get_args

from rose_monitor.analysis.model import LookData
from rose_monitor.analysis.population import ArmCounts, Role, arm_counts
from rose_monitor.analysis.readiness import check_possible, guards
from rose_monitor.analysis.verdict import Verdict
from rose_monitor.notices import Notice
from rose_monitor.protocol.model import ARMS, Protocol


@dataclass(frozen=True)
class LookPreview:
    dry_run: bool
    trial: str
    look: Literal["interim", "final"]
    interim: int | None
    name: str
    cutoff: date
    protocol_version: int
    needs_reason: tuple[str, ...]
    low: ArmCounts
    high: ArmCounts
    locked_boundary: Decimal
    boundary: Decimal
    settled_by_interim: int | None
    """An earlier interim whose result would stand in place of this look's own rule."""
    patients: dict[str, tuple[str, ...]]
    """Their IDs, by the part that they would have."""
    warnings: tuple[Notice, ...] = ()
    as_of_entry: int = 0
    """The audit entry at which the record was read."""


def preview_look(protocol: Protocol, version: int, data: LookData, name: str) -> LookPreview:
    verdict = Verdict(protocol, data)
    people, standing = verdict.population, data.standing_selection
    check_possible(data, people)
    low, high = (arm_counts(people, arm, verdict.planned.sizes) for arm in ARMS)
    return LookPreview(
        dry_run=True,
        trial=protocol.trial.id,
        look="interim" if data.interim else "final",
        interim=data.interim,
        name=name,
        cutoff=data.cutoff,
        protocol_version=version,
        needs_reason=tuple(guards(protocol, data, people)),
        low=low,
        high=high,
        locked_boundary=verdict.planned.decimal_boundary,
        boundary=verdict.applied.decimal_boundary,
        settled_by_interim=standing.interim if standing else None,
        patients={
            "pending" if role == "awaited" else role: tuple(
                m.id for m in people.members if m.role == role
            )
            for role in get_args(Role)
        },
    )
