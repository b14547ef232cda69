"""Kaplan-Meier curves, with the numbers at risk."""

from rose_monitor.analysis.evidence.time_to_event import Curve, Curves
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import ARM_PENS, WIDTH, Canvas, Marker, Point
from rose_monitor.protocol.model import ARMS, Protocol
from rose_monitor.wording.doses import arm_heading

LEFT, BOTTOM, ROW = 62.0, 116.0, 11.0
CENSORED = Marker("tick", radius=2.4)


def survival_chart(protocol: Protocol, curves: Curves, since: str) -> str:
    last = max(step.day for arm in ARMS for step in curves.of(arm).steps)
    months = axes.month_ticks(last, steps=9)
    x, y = axes.Scale(0, max(months), LEFT, WIDTH - 14), axes.Scale(0, 100, BOTTOM, 6)
    canvas, top = Canvas(), BOTTOM + axes.BELOW_AXIS - 6
    axes.y_axis(canvas, x, y, axes.labelled(range(0, 101, 25), "%"), "Alive, with no progression")
    axes.x_axis(canvas, x, BOTTOM, months, f"Months since {since}")
    canvas.text((0, top), "At risk", bold=True)
    for row, arm in enumerate(ARMS, 1):
        curve = curves.of(arm)
        canvas.lines([_staircase(curve, x, y)] if curve.steps else [], ARM_PENS[arm])
        canvas.marks([(x(e.day), y(100 * e.survival)) for e in curve.steps if e.censored], CENSORED)
        canvas.text((0, top + ROW * row), f"{arm.capitalize()} dose")
        for day in months:
            canvas.text((x(day), top + ROW * row), str(curve.at_risk(day)), "middle")
    keys: dict[str, axes.Key] = {arm_heading(protocol, arm): ARM_PENS[arm] for arm in ARMS}
    return canvas.svg(axes.legend(canvas, LEFT, top + 2.8 * ROW, keys | {"Censored": CENSORED}))


def _staircase(curve: Curve, x: axes.Scale, y: axes.Scale) -> list[Point]:
    points = [(x(0), y(100))]
    for step in curve.steps:
        points += [(x(step.day), points[-1][1]), (x(step.day), y(100 * step.survival))]
    return points
