"""The greatest lead over each dose against the boundary, at each look."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.analysis.rules.response import Lead, leads
from rose_monitor.analysis.two_doses.difference import newcombe
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import BLACK, GREY, WIDTH, Canvas, Marker, Pen
from rose_monitor.grammar import sentence_case
from rose_monitor.wording.figures import boundary_points
from rose_monitor.wording.looks.comparison import lead_text

ROW, LEFT = 24.0, 84.0
PAIR = 72.0
"""Room to name the two doses of a row, where a trial has more."""
DIFFERENCE, INTERVAL = Marker("circle"), Pen(GREY)
BOUNDARY = Marker("tick", radius=4.5, pen=Pen(BLACK, 2))


class Row(NamedTuple):
    name: str
    """The look's, on its first row."""
    look: Analysis
    lead: Lead
    interval: tuple[float, float]


def looks_chart(looks: Sequence[tuple[str, Analysis]]) -> str | None:
    """None if no look had two doses to compare."""
    rows, is_pair = list(_rows(looks)), len(looks[0][1].arms) == 2
    if not rows:
        return None
    values = [100 * v for e in rows for v in (*e.interval, float(e.look.boundary))]
    ticks = axes.round_ticks(min(0, *values), max(0, *values), steps=9)
    left, height = (LEFT, ROW) if is_pair else (LEFT + PAIR, ROW * 0.7)
    canvas, x = Canvas(), axes.Scale(ticks[0], ticks[-1], left, WIDTH - 92)
    bottom = height * len(rows) + 2
    canvas.lines([[(x(0), 0), (x(0), bottom)]], axes.GRID)
    for place, (name, look, lead, interval) in enumerate(rows):
        y = height * (place + 0.5)
        canvas.text((0, y), sentence_case(name))
        if not is_pair:
            canvas.text((LEFT, y), f"{lead.higher.capitalize()} less {lead.lower}")
        canvas.lines([[(x(100 * end), y) for end in interval]], INTERVAL)
        canvas.marks([(x(100 * float(look.boundary)), y)], BOUNDARY)
        canvas.marks([(x(100 * float(lead.difference)), y)], DIFFERENCE)
        figures = f"{lead_text(look, lead)} against {boundary_points(look.boundary)}"
        canvas.text((WIDTH - 1, y), figures, "end")
    title = "Difference in response rates, higher dose less lower, in percentage points"
    axes.x_axis(canvas, x, bottom, axes.labelled(ticks), title)
    keys: dict[str, axes.Key] = {
        "Difference": DIFFERENCE,
        "95% interval": INTERVAL,
        "Boundary, which only the dot need pass": BOUNDARY,
    }
    return axes.legend(canvas, LEFT, bottom + axes.BELOW_AXIS, keys).svg()


def _rows(looks: Sequence[tuple[str, Analysis]]) -> Iterator[Row]:
    for name, look in looks:
        for place, lead in enumerate(leads(look.applied, look.responders, look.compared)):
            pair = look.arms[lead.lower], look.arms[lead.higher]
            interval = newcombe(tuple(e.responders for e in pair), tuple(e.analysed for e in pair))
            yield Row("" if place else name, look, lead, interval)
