"""Previewing and locking a protocol, which a worker does. Only text comes back from it."""

from dataclasses import dataclass, field, replace

from rose_monitor.conduct.protocols import amending, registration
from rose_monitor.conduct.protocols.amending import Basis
from rose_monitor.conduct.protocols.versions import Registered
from rose_monitor.design.model import Progress
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.store.database import Database
from rose_monitor.wording.design.locking import amendment_text, changed_lines, locked_parts
from rose_monitor.wording.doses import dose_facts
from rose_monitor.wording.table import Part


@dataclass(frozen=True)
class Version:
    """A protocol version, that was locked or that would be."""

    trial: str
    change: str
    """To follow a verb."""
    details: dict[str, str]
    fingerprint: str
    warnings: tuple[str, ...]
    is_repeat: bool
    parts: list[Part] = field(default_factory=list)
    changed_lines: str = ""


def check_registration(db: Database, progress: Progress, file: ProtocolText) -> Version:
    return _reviewed(registration.check_registration(db, file, progress=progress), progress)


def register(db: Database, progress: Progress, file: ProtocolText, previewed: str) -> Version:
    return _version(registration.register(db, file, previewed=previewed, progress=progress))


def check_amendment(
    db: Database, progress: Progress, file: ProtocolText, basis: Basis, reason: str
) -> Version:
    # Read first: the dry run then shows that this is still the version in force.
    _, in_force = amending.protocol_source(db, basis.trial)
    new = amending.amend(db, file, reason=reason, dry_run=True, basis=basis, progress=progress)
    return replace(_reviewed(new, progress), changed_lines=changed_lines(in_force, file.source))


def amend(
    db: Database, progress: Progress, file: ProtocolText, basis: Basis, reason: str, previewed: str
) -> Version:
    return _version(
        amending.amend(db, file, reason=reason, basis=basis, previewed=previewed, progress=progress)
    )


def _reviewed(new: Registered, progress: Progress) -> Version:
    from rose_monitor.design.review import review_design

    review = review_design(new.protocol.design, progress)
    parts = locked_parts(new.protocol, review)
    return replace(_version(new), parts=parts)


def _version(new: Registered) -> Version:
    protocol = new.protocol
    details = {
        "Trial": new.trial,
        "Title": protocol.trial.title,
        **dose_facts(protocol),
        "Endpoint": protocol.endpoint.name,
        # Its default follows the method, so it can change with no line of the file to show it.
        "Boundary if off plan": protocol.analysis.off_plan,
        "Strata": ", ".join(protocol.strata) or "None",
    }
    change = amendment_text(new.trial, new.version, new.changed) if new.changed else f"{new.trial}."
    return Version(new.trial, change, details, new.fingerprint, new.warnings, new.is_repeat)
