"""The doses by name."""

from rose_monitor.protocol.model import ARMS, Arm, Protocol

LONGEST_IN_A_HEADING = 28


def dose(protocol: Protocol, arm: Arm) -> str:
    return f"the {arm} dose ({protocol.arms.label(arm)})"


def arm_title(protocol: Protocol, arm: Arm) -> str:
    return f"{arm.capitalize()} dose, {protocol.arms.label(arm)}"


def arm_heading(protocol: Protocol, arm: Arm) -> str:
    """For a column or a legend, where a label that spells out a regimen would crowd the figures."""
    is_long = any(len(protocol.arms.label(each)) > LONGEST_IN_A_HEADING for each in ARMS)
    return f"{arm.capitalize()} dose" if is_long else arm_title(protocol, arm)


def arm_headings(protocol: Protocol) -> list[str]:
    return [arm_heading(protocol, arm) for arm in ARMS]
