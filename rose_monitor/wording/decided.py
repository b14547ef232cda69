"""What was decided, with its dose."""

from rose_monitor.analysis.toxicity import Recommendation
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import dose


def decided_text(protocol: Protocol, decision: Recommendation) -> str:
    return {
        "continue": "continue with both doses",
        "select-high": f"select {dose(protocol, 'high')}",
        "select-low": f"select {dose(protocol, 'low')}",
        "select-neither": "select neither dose",
    }[decision]
