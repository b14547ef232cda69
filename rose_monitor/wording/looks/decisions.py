"""Recommendations and decisions in words."""

from typing import get_args

from rose_monitor.analysis.looks.history import Decision
from rose_monitor.analysis.rules.findings import Recommendation, selected_arm, selecting
from rose_monitor.arms import Arm
from rose_monitor.grammar import sentence_case
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import dose

SHORT = {each: sentence_case(each.replace("-", " ")) for each in get_args(Recommendation)}
AS_A_VERB: dict[Recommendation, str] = {
    "continue": "continue",
    **{selecting(arm): f"select the {arm} dose" for arm in get_args(Arm)},
    "select-neither": "select neither dose",
}
RANDOMIZATION = {
    "stopped": "Randomization is now stopped.",
    "reopened": "Randomization is open again.",
    "stays-stopped": "Randomization stays stopped.",
    "stays-open": "Randomization stays open.",
}
EFFECTS = {
    "stopped": "It stops randomization.",
    "reopened": "It reopens randomization.",
    "stays-stopped": RANDOMIZATION["stays-stopped"],
    "stays-open": RANDOMIZATION["stays-open"],
}
"""The same, said beforehand."""


def decided_text(protocol: Protocol, decision: Recommendation) -> str:
    if arm := selected_arm(decision):
        return f"select {dose(protocol, arm)}"
    return "continue with both doses" if decision == "continue" else AS_A_VERB[decision]


def decision_sentence(protocol: Protocol, made: Decision) -> str:
    return f"The board decided on {made.day} to {decided_text(protocol, made.decision)}."
