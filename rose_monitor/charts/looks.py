"""A two-dose design's difference against its boundary, at each look."""

from collections.abc import Sequence

from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import BLACK, GREY, WIDTH, Canvas, Marker, Pen
from rose_monitor.grammar import sentence_case
from rose_monitor.wording.figures import boundary_points
from rose_monitor.wording.looks.result import difference_text

ROW, LEFT = 24.0, 84.0
DIFFERENCE, INTERVAL = Marker("circle"), Pen(GREY)
BOUNDARY = Marker("tick", radius=4.5, pen=Pen(BLACK, 2))


def looks_chart(looks: Sequence[tuple[str, Analysis]]) -> str:
    values = [100 * v for _, e in looks for v in (*e.difference_interval, float(e.boundary), 0)]
    ticks = axes.round_ticks(min(values), max(values), steps=9)
    canvas, x = Canvas(), axes.Scale(ticks[0], ticks[-1], LEFT, WIDTH - 92)
    bottom = ROW * len(looks) + 2
    canvas.lines([[(x(0), 0), (x(0), bottom)]], axes.GRID)
    for place, (name, look) in enumerate(looks):
        y = ROW * (place + 0.5)
        canvas.text((0, y), sentence_case(name))
        canvas.lines([[(x(100 * end), y) for end in look.difference_interval]], INTERVAL)
        canvas.marks([(x(100 * float(look.boundary)), y)], BOUNDARY)
        canvas.marks([(x(100 * look.difference), y)], DIFFERENCE)
        figures = f"{difference_text(look)} against {boundary_points(look.boundary)}"
        canvas.text((WIDTH - 1, y), figures, "end")
    title = "Difference in response rates, high dose less low, in percentage points"
    axes.x_axis(canvas, x, bottom, axes.labelled(ticks), title)
    keys: dict[str, axes.Key] = {
        "Difference": DIFFERENCE,
        "95% interval": INTERVAL,
        "Boundary, which only the dot need pass": BOUNDARY,
    }
    return axes.legend(canvas, LEFT, bottom + axes.BELOW_AXIS, keys).svg()
