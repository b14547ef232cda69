"""What a rule finds, and the recommendation that follows from findings on any ground."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, cast, get_args

from rose_monitor.arms import Arm

Ground = Literal["response", "toxicity", "futility"]
"""Each completes the words "on grounds of"."""
Recommendation = Literal[
    "continue",
    "select-high",
    "select-mid2",
    "select-mid1",
    "select-mid",
    "select-low",
    "select-neither",
]


@dataclass(frozen=True)
class Finding:
    """That an arm is out of the trial, and why."""

    arm: Arm
    ground: Ground


@dataclass(frozen=True)
class Dropped:
    """The doses that left a trial which went on without them."""

    findings: tuple[Finding, ...] = ()
    closed: tuple[Arm, ...] = ()
    """By the board, with a finding or without."""

    def __contains__(self, arm: Arm) -> bool:
        return arm in self.closed or any(each.arm == arm for each in self.findings)


class Advice(NamedTuple):
    """All that a look recommends."""

    recommendation: Recommendation
    without: tuple[Arm, ...] = ()
    """The doses that a trial which continues is to leave out."""


def advise(
    arms: Iterable[Arm],
    findings: Sequence[Finding],
    *,
    is_final: bool,
    closed: Collection[Arm] = (),
) -> Advice:
    arms = list(arms)
    left = [arm for arm in still_in(arms, findings) if arm not in closed]
    if len(left) > 1 and not is_final:
        return Advice("continue", tuple(arm for arm in arms if arm not in left))
    # A dose that only lost on response is still better than none.
    losers = [arm for arm in arms if Finding(arm, "response") in findings]
    chosen = left[:1] or still_in(losers, beyond_response(findings))[-1:]
    return Advice(selecting(chosen[0]) if chosen else "select-neither")


def first_of_each(findings: Iterable[Finding]) -> list[Finding]:
    """The one that put each arm out, in order of dose."""
    first = {each.arm: each for each in reversed(list(findings))}
    return [first[arm] for arm in get_args(Arm) if arm in first]


def still_in(arms: Iterable[Arm], findings: Iterable[Finding]) -> list[Arm]:
    out = {each.arm for each in findings}
    return [arm for arm in arms if arm not in out]


def beyond_response(findings: Iterable[Finding]) -> list[Finding]:
    """Those against a dose in itself, and not by comparison with another."""
    return [each for each in findings if each.ground != "response"]


def recommendations(arms: Iterable[Arm]) -> tuple[Recommendation, ...]:
    """All that can be recommended, or decided, in a trial of these arms."""
    return "continue", *map(selecting, reversed(list(arms))), "select-neither"


def selecting(arm: Arm) -> Recommendation:
    return cast(Recommendation, f"select-{arm}")


def selected_arm(recommendation: str) -> Arm | None:
    if recommendation in ("continue", "pause", "select-neither"):
        return None
    return cast(Arm, recommendation.removeprefix("select-"))
