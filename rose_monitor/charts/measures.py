"""A measure by dose: each patient's exposure, or its course over time."""

from rose_monitor.analysis.evidence.exposure_response import Exposed
from rose_monitor.analysis.evidence.over_time import Repeated
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import BLACK, WIDTH, Canvas, Marker, Pen, shortened
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.plot import Plot
from rose_monitor.protocol.model import Measure, Protocol
from rose_monitor.wording.doses import arm_heading

LEFT, HEIGHT, ROW = 62.0, 84.0, 20.0
OUTCOMES = {
    True: ("Responder", Marker("circle", radius=2.1)),
    False: ("No response so far", Marker("circle", "white", 2.1)),
}
TOXICITY = Marker("tick", radius=3.4, pen=Pen(BLACK, 0.8))


def exposure_chart(protocol: Protocol, measure: Measure, values: Exposed) -> str:
    """A row for each dose received, with its responders above the rest."""
    ticks, canvas = axes.number_ticks([float(value) for value, _ in values], steps=8), Canvas()
    x, bottom = axes.Scale(min(ticks), max(ticks), LEFT, WIDTH - 24), ROW * len(protocol.arms)
    for place, arm in enumerate(protocol.arms):
        canvas.text((0, ROW * (place + 0.5)), f"{arm.capitalize()} dose")
        canvas.lines([[(0, ROW * place + 0.5), (x.end, ROW * place + 0.5)]], axes.GRID)
        for responds, (_, marker) in OUTCOMES.items():
            y = ROW * (place + (0.32 if responds else 0.68))
            own = [
                ((x(float(value)), y), each.toxicity)
                for value, each in values
                if each.received == arm and (each.outcome == "responder") == responds
            ]
            canvas.marks([point for point, _ in own], marker)
            canvas.marks([point for point, is_toxic in own if is_toxic], TOXICITY)
    axes.x_axis(canvas, x, bottom, ticks, shortened(measure.label, x.end - x.start))
    keys = dict[str, axes.Key](OUTCOMES.values())
    if any(each.toxicity for _, each in values):
        keys["With the toxicity"] = TOXICITY
    return axes.legend(canvas, LEFT, bottom + axes.BELOW_AXIS, keys).svg()


def repeated_chart(protocol: Protocol, measure: Measure, found: Repeated) -> str:
    up = axes.labelled(range(0, 101, 25), "%"), "Patients"
    if measure.kind == "number":
        values = [each.value for visits in found.arms.values() for each in visits.values()]
        up = axes.number_ticks(values, steps=5), "Median"
    across = axes.labelled(found.weeks), "Weeks since first dose"
    plot = Plot.on(Canvas(), across, up, height=HEIGHT, left=LEFT)
    for arm, style in reversed(dose_styles(protocol.arms).items()):
        points = [(week, each.value) for week, each in found.arms[arm].items()]
        plot.line(points, style[0])
        plot.marks(points, style[1])
    plot.keys.update({arm_heading(protocol, a): e for a, e in dose_styles(protocol.arms).items()})
    counts: dict[str, dict[float, int]] = {
        f"{arm.capitalize()} dose": {week: each.patients for week, each in visits.items()}
        for arm, visits in found.arms.items()
    }
    return plot.with_counts("With a value", counts).svg()
