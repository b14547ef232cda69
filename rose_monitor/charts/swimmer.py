"""A swimmer plot: a lane for each patient, and a panel for each arm."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rose_monitor.analysis.evidence.timelines import Mark, Timeline
from rose_monitor.arms import Arm
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import (
    BLACK,
    PALE,
    WIDTH,
    Canvas,
    Marker,
    Pen,
    shortened,
    text_width,
)
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_heading

TOP, TALLEST, WIDEST_LANE, THINNEST_LANE, NAMED_FROM, ID_SIZE = 16.0, 490.0, 10.5, 3.5, 7.5, 7.0
MOST_LANES = int(TALLEST / THINNEST_LANE)
IN_RESPONSE, OUTLINE = "#74869a", Pen(BLACK, 0.7)
MARKS: dict[Mark, tuple[str, Marker]] = {
    "response": ("First response", Marker("triangle", "white", pen=OUTLINE)),
    "treatment-end": ("End of treatment", Marker("tick", radius=3.2, pen=Pen(BLACK, 1))),
    "progression": ("Progression", Marker("circle", BLACK, 2.1, OUTLINE)),
    "new-therapy": ("New therapy", Marker("diamond", "white", pen=OUTLINE)),
    "withdrawal": ("Withdrawal", Marker("square", "white", pen=OUTLINE)),
    "death": ("Death", Marker("cross", pen=Pen(BLACK, 1.3))),
    "on-treatment": ("On treatment", Marker("arrow", BLACK, 2.2, OUTLINE)),
}


def swimmer_plot(protocol: Protocol, lanes: Mapping[Arm, Sequence[Timeline]]) -> str:
    everyone = [each for arm in protocol.arms for each in lanes[arm]]
    most, panel = max(map(len, lanes.values())), (WIDTH + 8) / len(protocol.arms)
    height = min(WIDEST_LANE, TALLEST / most)
    months = axes.month_ticks(max(each.last_day for each in everyone), steps=int(panel / 35))
    names = min(panel / 3.5, max(text_width(each.patient, ID_SIZE) for each in everyone))
    indent = 4 + names * (height >= NAMED_FROM)
    canvas, bottom = Canvas(), TOP + height * most + 3
    for column, arm in enumerate(protocol.arms):
        left = column * panel
        x = axes.Scale(0, max(months), left + indent, left + panel - 18)
        canvas.text((left, 6), shortened(arm_heading(protocol, arm), panel - 24), bold=True)
        canvas.lines([[(x(day), TOP), (x(day), bottom)] for day in months], axes.GRID)
        axes.x_axis(canvas, x, bottom, months, "Months since enrollment")
        middles = [(TOP + height * (place + 0.5), e) for place, e in enumerate(lanes[arm])]
        _draw_lanes(canvas, x, middles, height)
        for y, each in middles if height >= NAMED_FROM else ():
            canvas.text((x.start - 3, y), shortened(each.patient, names, ID_SIZE), "end", ID_SIZE)
    keys: dict[str, axes.Key] = {"Followed": PALE}
    if any(len(set(each.in_response or ())) > 1 for each in everyone):
        keys["In response"] = IN_RESPONSE
    keys |= dict(MARKS[name] for name in MARKS if any(name in each.marks for each in everyone))
    return axes.legend(canvas, 0, bottom + axes.BELOW_AXIS, keys).svg()


def _draw_lanes(
    canvas: Canvas, x: axes.Scale, lanes: Sequence[tuple[float, Timeline]], height: float
) -> None:
    half = 0.32 * height
    spans = {
        PALE: [(y, (0, each.last_day)) for y, each in lanes],
        IN_RESPONSE: [(y, each.in_response) for y, each in lanes if each.in_response],
    }
    for colour, found in spans.items():
        canvas.boxes([((x(a), y - half), (x(b), y + half)) for y, (a, b) in found], colour)
    for name, (_, marker) in MARKS.items():
        sized = replace(marker, radius=marker.radius * min(1, 0.15 + height / WIDEST_LANE))
        canvas.marks([(x(each.marks[name]), y) for y, each in lanes if name in each.marks], sized)
