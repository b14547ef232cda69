"""Recommendations and decisions in words."""

from collections.abc import Collection, Iterable

from rose_monitor.analysis.looks.history import Choice, Decision
from rose_monitor.analysis.rules.findings import selected_arm
from rose_monitor.arms import Arm
from rose_monitor.grammar import joined, sentence_case, the_doses
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import dose, doses
from rose_monitor.wording.table import sentences

RANDOMIZATION = {
    "stopped": "Randomization is now stopped.",
    "paused": "Randomization is now paused.",
    "reopened": "Randomization is open again.",
    "stays-paused": "Randomization stays paused.",
    "stays-stopped": "Randomization stays stopped.",
    "stays-open": "Randomization stays open.",
}
EFFECTS = RANDOMIZATION | {
    "stopped": "It stops randomization.",
    "reopened": "It reopens randomization.",
    "paused": "It pauses randomization.",
}
"""The same, said beforehand."""


def verb(choice: Choice, without: Collection[Arm] = ()) -> str:
    """What follows "to", for a recommendation or a decision."""
    if arm := selected_arm(choice):
        return f"select the {arm} dose"
    if choice != "continue":
        return "pause randomization" if choice == "pause" else "select no dose"
    return f"continue without {the_doses(without)}" if without else "continue"


def short(choice: Choice, without: Collection[Arm] = ()) -> str:
    """For a table's cell."""
    return sentence_case(choice.replace("-", " ")) + (
        f" without {joined(without)}" if without else ""
    )


def decided_text(protocol: Protocol, decision: Choice, closes: Collection[Arm] = ()) -> str:
    if arm := selected_arm(decision):
        return f"select {dose(protocol, arm)}"
    if closes:
        return f"continue, closing {doses(protocol, closes)}"
    if len(protocol.arms) > 2 or decision == "pause":
        return verb(decision)
    return "continue with both doses" if decision == "continue" else "select neither dose"


def closed_sentences(protocol: Protocol, decisions: Iterable[Decision]) -> list[str]:
    """Open, once decided."""
    days = {arm: each.day for each in reversed(list(decisions)) for arm in each.closes}
    return [
        f"{sentence_case(dose(protocol, arm))} was closed to randomization on {days[arm]}. Its "
        "patients are still followed."
        for arm in protocol.arms
        if arm in days
    ]


def effect_text(state: str | None, closes: Collection[Arm] = (), *, is_done: bool) -> str:
    effect = (RANDOMIZATION if is_done else EFFECTS).get(state or "")
    return sentences(
        effect, f"Nobody more will be allocated to {the_doses(closes)}." if closes else None
    )


def decision_sentence(protocol: Protocol, made: Decision) -> str:
    decided = decided_text(protocol, made.decision, made.closes)
    return f"The board decided on {made.day} to {decided}{', with changes' * bool(made.changes)}."
