"""What was decided and amended. Looks store these, so add fields and never rename them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from math import inf
from typing import Literal, get_args

from rose_monitor.analysis.rules.findings import (
    Recommendation,
    recommendations,
)
from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.model import Sizes
from rose_monitor.grammar import sentence_case
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import added_later
from rose_monitor.user_text import folded

Choice = Literal[Recommendation, "pause"]


@dataclass(frozen=True)
class Decision:
    decision: Choice
    day: date
    """The day of the meeting."""
    interim: int | None
    """The interim that it was made on, if it was."""
    last_patient: int
    """The highest patient number when it was recorded."""
    on_final_look: bool = added_later(False)
    closes: tuple[Arm, ...] = added_later(())
    """The doses that a decision to continue closes to randomization."""
    changes: str | None = added_later(None)
    """What the board asks to be changed as the trial goes on. It is open."""

    @property
    def place(self) -> tuple[float, date]:
        """Decisions take effect in this order, however late one of them is recorded."""
        return inf if self.on_final_look else self.interim or 0, self.day


@dataclass(frozen=True)
class Relabelling:
    """A new name for something that patients already had under the old one."""

    what: str
    old: str
    new: str


@dataclass(frozen=True)
class Amendment:
    version: int
    day: date
    changed: tuple[str, ...]
    after_a_look: bool
    relabelled: tuple[Relabelling, ...] = added_later(())


def stopping_decision(decisions: Sequence[Decision]) -> Decision | None:
    """The decision that has stopped randomization, if one has."""
    last = settling(decisions)[-1:]
    return next((each for each in last if each.decision != "continue"), None)


def settling(decisions: Iterable[Decision]) -> list[Decision]:
    """A pause only waits, and says nothing of a look or a dose."""
    return [each for each in decisions if each.decision != "pause"]


def choices(arms: Iterable[Arm]) -> tuple[Choice, ...]:
    return *recommendations(arms), "pause"


def closed_by(decisions: Iterable[Decision]) -> tuple[Arm, ...]:
    """In order of dose. A later decision reopens none."""
    closed = {arm for each in decisions for arm in each.closes}
    return tuple(arm for arm in get_args(Arm) if arm in closed)


def sizes_wanted(protocol: Protocol, interim: int | None, closed: Collection[Arm]) -> Sizes:
    """What a look waits for: its planned sizes, and nobody on a closed dose."""
    planned = PerArm(protocol.design.look(interim).sizes)
    return tuple(0 if arm in closed else n for arm, n in planned.items())


def relabellings(earlier: Sequence[Protocol], new: Protocol) -> tuple[Relabelling, ...]:
    names = [(f"the {arm} dose", earlier[-1].arms[arm], label) for arm, label in new.arms.items()]
    rules = [each.toxicity.plan.name for each in earlier if each.toxicity]
    if rules and new.toxicity:
        names.append(("the toxicity", rules[-1], new.toxicity.plan.name))
    return tuple(Relabelling(*each) for each in names if folded(each[1]) != folded(each[2]))


def relabelling_sentence(change: Relabelling) -> str:
    return (
        f"{sentence_case(change.what)} was renamed from {change.old} to {change.new} after "
        f"patients had been enrolled. For those patients it is still {change.old}."
    )
