"""Recommendations and decisions in words."""

from rose_monitor.analysis.looks.history import Decision
from rose_monitor.analysis.rules.toxicity import Recommendation
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import dose

SHORT = {
    "continue": "Continue",
    "select-high": "Select high",
    "select-low": "Select low",
    "select-neither": "Select neither",
    "consider-high": "Consider high",
}
AS_A_VERB = {
    "continue": "continue",
    "select-high": "select the high dose",
    "select-low": "select the low dose",
    "select-neither": "select neither dose",
}
RANDOMIZATION = {
    "stopped": "Randomization is now stopped.",
    "reopened": "Randomization is open again.",
    "stays-stopped": "Randomization stays stopped.",
    "stays-open": "Randomization stays open.",
}


def decided_text(protocol: Protocol, decision: Recommendation) -> str:
    return {
        "continue": "continue with both doses",
        "select-high": f"select {dose(protocol, 'high')}",
        "select-low": f"select {dose(protocol, 'low')}",
        "select-neither": "select neither dose",
    }[decision]


def decision_sentence(protocol: Protocol, made: Decision) -> str:
    return f"The board decided on {made.day} to {decided_text(protocol, made.decision)}."
