"""The doses by name."""

from collections.abc import Iterable, Mapping
from typing import get_args

from rose_monitor.arms import Arm
from rose_monitor.grammar import joined, the_doses
from rose_monitor.protocol.model import Protocol

LONGEST_IN_A_HEADING = 28


def dose(protocol: Protocol, arm: Arm) -> str:
    return f"the {arm} dose ({protocol.arms.label(arm)})"


def doses(protocol: Protocol, arms: Iterable[Arm]) -> str:
    return joined(dose(protocol, arm) for arm in arms)


def arm_title(protocol: Protocol, arm: Arm) -> str:
    return f"{arm.capitalize()} dose, {protocol.arms.label(arm)}"


def arm_heading(protocol: Protocol, arm: Arm) -> str:
    """For a column or a legend, where a label that spells out a regimen would crowd the figures."""
    is_long = any(len(label) > LONGEST_IN_A_HEADING for label in protocol.arms.values())
    return f"{arm.capitalize()} dose" if is_long else arm_title(protocol, arm)


def arm_headings(protocol: Protocol) -> list[str]:
    return [arm_heading(protocol, arm) for arm in protocol.arms]


def dose_facts(protocol: Protocol) -> dict[str, str]:
    return {f"{arm.capitalize()} dose": label for arm, label in protocol.arms.items()}


def on_each_dose(figures: Mapping[Arm, object]) -> str:
    """Only the first says "dose"."""
    first, *rest = (f"{figure} on the {arm}" for arm, figure in figures.items())
    return joined([f"{first} dose", *rest], ", and ")


def in_turn(figures: Mapping[str, Mapping[Arm, str]]) -> str:
    """A sentence of several figures, which names the doses once. A dose with none is left out."""
    arms = [arm for arm in get_args(Arm) if any(arm in each for each in figures.values())]

    def clause(name: str) -> str:
        first, *rest = (figures[name].get(arm, "not known") for arm in arms)
        return (
            f"{name} was {f'{first} on each' if set(rest) == {first} else joined([first, *rest])}"
        )

    if not arms:
        return ""
    return f"On {the_doses(arms)}{' in turn' * (len(arms) > 1)}, {'; '.join(map(clause, figures))}."
