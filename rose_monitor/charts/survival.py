"""Kaplan-Meier curves, with the numbers at risk."""

from rose_monitor.analysis.evidence.time_to_event import Curves
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import Canvas, Marker
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.plot import Plot, staircase
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_heading

LEFT, HEIGHT, ROW, AT_RISK = 62.0, 110.0, 11.0, 28.0
CENSORED = Marker("tick", radius=2.4)


def survival_chart(protocol: Protocol, curves: Curves, since: str) -> str:
    last = max(step.day for arm in protocol.arms for step in curves.of(arm).steps)
    months = axes.month_ticks(last, steps=9)
    alive = axes.labelled(range(0, 101, 25), "%"), "Alive, with no progression"
    plot = Plot.on(Canvas(), (months, f"Months since {since}"), alive, height=HEIGHT, left=LEFT)
    canvas, top = plot.canvas, plot.y.start + AT_RISK
    canvas.text((0, top), "At risk", bold=True)
    for row, (arm, (pen, _)) in enumerate(dose_styles(protocol.arms).items(), 1):
        curve = curves.of(arm)
        steps = [(each.day, 100 * each.survival) for each in curve.steps]
        plot.line(staircase([(0, 100), *steps]), pen, arm_heading(protocol, arm))
        plot.marks([(e.day, 100 * e.survival) for e in curve.steps if e.censored], CENSORED)
        canvas.text((0, top + ROW * row), f"{arm.capitalize()} dose")
        for day in months:
            canvas.text((plot.x(day), top + ROW * row), str(curve.at_risk(day)), "middle")
    plot.keys["Censored"] = CENSORED
    return plot.finished(gap=AT_RISK + ROW * (len(protocol.arms) + 0.8)).svg()
