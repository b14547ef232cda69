"""What a rule finds, and the recommendation that follows from findings on any ground."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, cast

from rose_monitor.arms import Arm

Ground = Literal["response", "toxicity"]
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


def recommend(
    arms: Iterable[Arm], findings: Sequence[Finding], *, is_final: bool
) -> Recommendation:
    arms = list(arms)
    # A dose that only lost on response is still better than none.
    left = still_in(arms, findings) or still_in(arms, beyond_response(findings))[-1:]
    if not left:
        return "select-neither"
    return selecting(left[0]) if is_final or len(left) == 1 else "continue"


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


def selected_arm(recommendation: Recommendation) -> Arm | None:
    if recommendation in ("continue", "select-neither"):
        return None
    return cast(Arm, recommendation.removeprefix("select-"))
