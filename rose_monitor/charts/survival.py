"""Kaplan-Meier curves, with the numbers at risk."""

from rose_monitor.analysis.evidence.time_to_event import Curves
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import Canvas, Marker
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.plot import Plot, staircase
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_heading

LEFT, HEIGHT = 62.0, 84.0
CENSORED = Marker("tick", radius=2.4)


def survival_chart(protocol: Protocol, curves: Curves, since: str, state: str) -> str:
    last = max(step.day for curve in curves.values() for step in curve.steps)
    months, shares = axes.month_ticks(last, steps=9), axes.labelled(range(0, 101, 25), "%")
    across = months, f"Months since {since}"
    plot = Plot.on(Canvas(), across, (shares, state), height=HEIGHT, left=LEFT)
    for arm, (pen, _) in dose_styles(protocol.arms).items():
        steps = [(each.day, 100 * each.survival) for each in curves[arm].steps]
        plot.line(staircase([(0, 100), *steps]), pen, arm_heading(protocol, arm))
        plot.marks([(e.day, 100 * e.survival) for e in curves[arm].steps if e.censored], CENSORED)
    plot.keys["Censored"] = CENSORED
    at_risk = {
        f"{arm.capitalize()} dose": {day: curve.at_risk(day) for day in months}
        for arm, curve in curves.items()
    }
    return plot.with_counts("At risk", at_risk).svg()
