"""What a protocol locks, and what an amendment changes."""

from collections.abc import Sequence
from difflib import unified_diff
from typing import TYPE_CHECKING

from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.stopping import StoppingChance
from rose_monitor.wording.design.summary import Part, review_parts
from rose_monitor.wording.looks import toxicity as toxicity_text

if TYPE_CHECKING:
    from rose_monitor.design.review import Review

DIFF_HEADING_LINES = 3


def locked_parts(
    protocol: Protocol, review: "Review", chances: Sequence[StoppingChance]
) -> list[Part]:
    parts = [*review_parts(review, recalibrates=protocol.analysis.off_plan == "recalibrate"), ""]
    if toxicity := protocol.toxicity:
        parts += [
            toxicity_text.rule_text(toxicity),
            *toxicity_text.stopping_tables(toxicity),
            toxicity_text.stopping_chance_table(chances),
        ]
    return parts


def amendment_text(trial: str, version: int, changed: Sequence[str]) -> str:
    """To follow a verb."""
    return f"{trial} to version {version}. Changed: {', '.join(changed)}."


def changed_lines(old: str, new: str) -> str:
    """Lines that go start with -, and lines that come with +."""
    lines = list(unified_diff(old.splitlines(), new.splitlines(), n=1))[DIFF_HEADING_LINES:]
    return "\n".join("..." if line.startswith("@@") else line for line in lines)
