"""What the board or sponsor decided, kept apart from what the design recommended."""

from dataclasses import dataclass

from rose_monitor import clock
from rose_monitor.analysis.model import Decision
from rose_monitor.analysis.toxicity import RECOMMENDATIONS, Recommendation
from rose_monitor.conduct.arguments import required_reason
from rose_monitor.conduct.transactions import steering
from rose_monitor.errors import EntryError
from rose_monitor.store.database import Database
from rose_monitor.store.writing import add_decision


@dataclass(frozen=True)
class Decided:
    trial: str
    decision: Recommendation
    look: str | None
    """The latest look, if one has been held."""


def decide(db: Database, trial: str, decision: str, *, reason: str) -> Decided:
    """Record a decision. It never reads the look's result, so it reveals nothing of it."""
    if decision not in RECOMMENDATIONS:
        raise EntryError(f"Unknown decision {decision!r}.", f"Use {', '.join(RECOMMENDATIONS)}.")
    reason = required_reason(reason)
    with steering(db, trial) as (ledger, record):
        interim = record.looks[-1].interim if record.looks else None
        made = Decision(decision, clock.today(), interim, record.last_patient)
        add_decision(ledger, record.id, made, reason)
    return Decided(record.id, decision, record.name_of_look(interim) if record.looks else None)
