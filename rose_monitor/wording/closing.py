"""A trial's lock and unblinding, in words."""

from collections.abc import Iterable, Sequence

from rose_monitor.analysis.status.closing import ClosingStep, Step, StillOpen, is_locked
from rose_monitor.grammar import count, named

EFFECTS: dict[Step, str] = {
    "lock": "No patient can be enrolled or changed, by any route, while the trial is locked.",
    "unlock": "Patients can be changed while it is unlocked. Every later report says so, and how "
    "much was changed.",
    "unblind": "The sponsor can read the released closed reports and the package, and the sites "
    "still cannot. This cannot be undone.",
}


def state_sentences(steps: Sequence[ClosingStep]) -> list[str]:
    """As things stand."""
    locked = ["The data are locked."] * is_locked(each.step for each in steps)
    return locked + [f"The sponsor was unblinded on {e.day}." for e in steps if e.step == "unblind"]


def history_sentences(steps: Iterable[ClosingStep]) -> list[str]:
    return [
        f"The trial was {each.step}ed on {each.day}, by {each.by}."
        + (f" {_changes(each)}" if each.step == "unlock" else "")
        for each in steps
    ]


def still_open_sentences(found: StillOpen) -> list[str]:
    """Closed."""
    queries = [f"Queries are open on {named([*dict.fromkeys(found.queries)])}."] * bool(
        found.queries
    )
    pending = [f"The outcome is pending for {named(found.pending)}."] * bool(found.pending)
    return [*queries, *pending, *(f"An alert is unanswered. {each}" for each in found.alerts)]


def _changes(unlock: ClosingStep) -> str:
    if not unlock.changes:
        return "No patient was changed while it was unlocked."
    return (
        f"While it was unlocked, there {'was' if unlock.changes == 1 else 'were'} "
        f"{count(unlock.changes, 'change')} to the records of {count(unlock.patients, 'patient')}."
    )
