"""How each dose is drawn, which is the same in every chart."""

from collections.abc import Collection

from rose_monitor.arms import Arm
from rose_monitor.charts.canvas import GREY, INK, PALE, Marker, Pen

# The marks grow with the dose, so that all can show where they coincide.
STYLES = (
    (Pen(dashes=(4, 2.5)), Marker("circle", "white", 2.4)),
    (Pen(GREY, 1.5, (1.5, 1.5)), Marker("triangle", PALE, 3.0)),
    (Pen(GREY, 1.5, (7, 2, 1.5, 2)), Marker("diamond", GREY, 3.4)),
    (Pen(width=1.5), Marker("square", INK, 3.6)),
)


def dose_styles(arms: Collection[Arm]) -> dict[Arm, tuple[Pen, Marker]]:
    """The first dose and the last look the same however many lie between."""
    return dict(zip(arms, (*STYLES[: len(arms) - 1], STYLES[-1]), strict=True))
