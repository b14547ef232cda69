"""Follow-up after the final look, in words. Closed."""

from rose_monitor.analysis.since import HeldUpdate
from rose_monitor.wording.decisions import decision_sentence
from rose_monitor.wording.figures import signed_points
from rose_monitor.wording.look import action
from rose_monitor.wording.table import sentences

HEADLINE = "This update gives later follow-up. It applies no rule and makes no new recommendation."


def standing_sentence(update: HeldUpdate) -> str:
    """The board's decision, which is what stands, before the design's advice to it."""
    return sentences(
        decision_sentence(update.protocol, update.decision) if update.decision else None,
        f"At the final look, with cut-off {update.final_cutoff}, the design recommended "
        f"{action(update.protocol, update.recommendation)}.",
    )


def responses_sentence(update: HeldUpdate) -> str:
    found = update.follow_up
    return (
        f"By {found.cutoff}, {found.high.responders} of {found.high.analysed} had responded on the "
        f"high dose, and {found.low.responders} of {found.low.analysed} on the low. The difference "
        f"in response rates, high less low, is {signed_points(found.difference)} percentage points."
    )
