"""Every version of a trial's protocol, with who made it, when and why."""

from dataclasses import dataclass

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.database import Database
from rose_monitor.store.records.reading import load_protocols


@dataclass(frozen=True)
class PastVersion:
    version: int
    protocol: Protocol
    fingerprint: str
    time: str
    author: str
    changed: tuple[str, ...]
    is_after_a_look: bool
    reason: str | None
    """None for the first version, and for a reader who may not see it."""
    block_sizes: tuple[int, ...] | None
    """None for a reader who may not see them."""


@needs(lambda call: Permission.SEE_CLOSED if call["closed"] else Permission.SEE_OPEN)
def protocol_history(db: Database, trial: str, *, closed: bool = False) -> list[PastVersion]:
    """The first version first. Closed, it adds the block sizes and each reason given after a look.

    Such a reason may tell of a look whose report is not released, so it is not for the board.
    """
    with db.connected() as connection:
        found = load_protocols(connection, trial)
    if closed:
        log_closed_access(db, found.id, "amend", "the protocol's history")
    history = []
    for each in found.versions:
        is_after_a_look = bool(each.amendment and each.amendment.after_a_look)
        history.append(
            PastVersion(
                version=each.version,
                protocol=each.protocol,
                fingerprint=each.fingerprint,
                time=each.stamp.time,
                author=each.stamp.user,
                changed=each.amendment.changed if each.amendment else (),
                is_after_a_look=is_after_a_look,
                reason=each.stamp.reason if closed or not is_after_a_look else None,
                block_sizes=each.block_sizes if closed else None,
            )
        )
    return history
