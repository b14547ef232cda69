"""What a protocol locks, and what an amendment changes."""

from collections.abc import Sequence
from difflib import unified_diff
from typing import TYPE_CHECKING

from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.whole_trial import standard_scenarios
from rose_monitor.wording.design.review import review_parts
from rose_monitor.wording.design.stopping import futility_parts, order_text, toxicity_parts
from rose_monitor.wording.design.whole_trial import scenarios_table
from rose_monitor.wording.table import Part
from rose_monitor.wording.watching.boundaries import watch_parts

if TYPE_CHECKING:
    from rose_monitor.design.review import Review

DIFF_HEADING_LINES = 3


def locked_parts(protocol: Protocol, review: "Review") -> list[Part]:
    return [
        *review_parts(review, recalibrates=protocol.analysis.off_plan == "recalibrate"),
        "",
        *toxicity_parts(protocol),
        *futility_parts(protocol),
        order_text(protocol),
        scenarios_table(standard_scenarios(protocol)),
        *watch_parts(protocol),
    ]


def amendment_text(trial: str, version: int, changed: Sequence[str]) -> str:
    """To follow a verb."""
    return f"{trial} to version {version}. Changed: {', '.join(changed)}."


def changed_lines(old: str, new: str) -> str:
    """Lines that go start with -, and lines that come with +."""
    lines = list(unified_diff(old.splitlines(), new.splitlines(), n=1))[DIFF_HEADING_LINES:]
    return "\n".join("..." if line.startswith("@@") else line for line in lines)
