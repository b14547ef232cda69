"""What a design promises and what a protocol locks, for the terminal and the pages alike."""

from collections.abc import Sequence
from difflib import unified_diff
from typing import TYPE_CHECKING

from rose_monitor.design.model import Design
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.stopping import StoppingChance
from rose_monitor.wording import design as text
from rose_monitor.wording import toxicity as toxicity_text
from rose_monitor.wording.table import Table

if TYPE_CHECKING:
    from rose_monitor.design.review import Review

Part = str | Table | None
DIFF_HEADING_LINES = 3


def rule_parts(design: Design) -> list[Part]:
    """With equal arms the sentence says it all, so only unequal ones get a table."""
    unequal = [place for place, look in enumerate(design.looks) if look.n_low != look.n_high]
    return [*text.rule_sentences(design), *(text.responder_table(design, n) for n in unequal)]


def review_parts(review: "Review", *, recalibrates: bool = False) -> list[Part]:
    design = review.design
    return [
        text.inputs_text(design.plan),
        text.looks_table(design),
        *rule_parts(design),
        text.characteristics_table(review),
        *text.advice(review, recalibrates=recalibrates),
    ]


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
