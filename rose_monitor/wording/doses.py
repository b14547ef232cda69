"""The doses by name."""

from rose_monitor.protocol.model import ARMS, Arm, Protocol


def dose(protocol: Protocol, arm: Arm) -> str:
    return f"the {arm} dose ({protocol.arms.label(arm)})"


def arm_heading(protocol: Protocol, arm: Arm) -> str:
    return f"{arm.capitalize()} dose, {protocol.arms.label(arm)}"


def arm_headings(protocol: Protocol) -> list[str]:
    return [arm_heading(protocol, arm) for arm in ARMS]
