"""What registering and amending share: a file made into a locked version."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from rose_monitor.conduct.mail.queue import unheard_alerts
from rose_monitor.design.model import Progress
from rose_monitor.errors import ProtocolError, StaleError
from rose_monitor.notices import Notice
from rose_monitor.protocol.doses import are_swapped, may_be_swapped
from rose_monitor.protocol.model import Arms, Protocol, fingerprint
from rose_monitor.protocol.text import ProtocolFile
from rose_monitor.serializing import canonical
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import ProtocolVersion

if TYPE_CHECKING:
    from rose_monitor.protocol.reader import Draft


@dataclass(frozen=True)
class Registered:
    protocol: Protocol
    version: int = 1
    changed: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    is_repeat: bool = False
    """The same request had been carried out already, so this one stored nothing."""

    @property
    def trial(self) -> str:
        return self.protocol.trial.id

    @property
    def fingerprint(self) -> str:
        return fingerprint(canonical(self.protocol))


def read_file(file: ProtocolFile) -> "Draft":
    from rose_monitor.protocol.reader import read_draft

    return read_draft(file)


def locked(draft: "Draft", previous: Protocol | None, progress: Progress) -> Protocol:
    from rose_monitor.protocol.locking import lock_protocol

    return lock_protocol(draft, previous, progress)


def with_mail_warning(connection: Connection, new: Registered) -> Registered:
    unheard = unheard_alerts(connection, new.trial) if new.protocol.watches else ()
    return replace(new, warnings=(*new.warnings, *unheard))


def check_as_previewed(new: Registered, previewed: str | None) -> None:
    if previewed not in (None, new.fingerprint):
        raise StaleError(
            "That is not what was previewed, so nothing was locked.", "Check it again."
        )


def was_stored_by(
    stored: ProtocolVersion,
    db: Database,
    draft: "Draft",
    previewed: str | None,
    reason: str | None = None,
) -> bool:
    """Whether this very request, by this user, is what stored that version."""
    done = stored.stamp.user, stored.fingerprint, stored.block_sizes, stored.stamp.reason
    return done == (db.user, previewed, draft.block_sizes, reason)


def check_dose_order(arms: Arms) -> None:
    for lower, higher in combinations(arms, 2):
        if are_swapped(arms[lower], arms[higher]):
            raise ProtocolError(
                f"The doses seem swapped: {lower} is {arms[lower]}, which is more than {higher}, "
                f"{arms[higher]}.",
                "Exchange them in [arms].",
                field=f"arms.{lower}",
            )


def dose_doubts(arms: Arms) -> tuple[Notice, ...]:
    return tuple(
        Notice(
            f"The {lower} dose, {arms[lower]}, seems higher than the {higher} dose.",
            "Check [arms].",
            field=f"arms.{lower}",
        )
        for lower, higher in combinations(arms, 2)
        if may_be_swapped(arms[lower], arms[higher])
    )
