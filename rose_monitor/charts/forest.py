"""A forest plot in strips, one for each row of a table, so that the table's words can wrap."""

from collections.abc import Sequence
from math import ceil

from rose_monitor.analysis.evidence.model import Contrast
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import Canvas, Marker, Pen

STRIP, MARGIN, ROW = 106.0, 10.0, 12.0


def forest_plot(contrasts: Sequence[Contrast | None]) -> tuple[list[str], str]:
    """The strips, and the axis. Zero is in the middle, where the table rules a line."""
    furthest = max(abs(100 * end) for each in contrasts if each for end in each.interval)
    reach = 10 * max(1, ceil(furthest / 10))
    x = axes.Scale(-reach, reach, MARGIN, STRIP - MARGIN)
    lowest, *_, highest = next(each.arms for each in contrasts if each)
    axis = Canvas(STRIP, 27)
    axes.x_axis(axis, x, 0.5, axes.labelled([-reach, 0, reach]))
    axis.text((x(0) - 4, 21), f"More on {lowest}", "end", 8)
    axis.text((x(0) + 4, 21), f"More on {highest}", "start", 8)
    return [_strip(each, x) if each else "" for each in contrasts], axis.svg()


def _strip(contrast: Contrast, x: axes.Scale) -> str:
    canvas = Canvas(STRIP, ROW)
    canvas.lines([[(x(100 * end), ROW / 2) for end in contrast.interval]], Pen())
    canvas.marks([(x(100 * contrast.difference), ROW / 2)], Marker("square", radius=2.3))
    return canvas.svg()
