"""A forest plot in strips, one for each row of a table, so that the table's words can wrap."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from rose_monitor.analysis.evidence.model import Contrast
from rose_monitor.analysis.evidence.other_reader import Responses
from rose_monitor.analysis.intervals import clopper_pearson
from rose_monitor.arms import PerArm
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import GREY, Canvas, Marker, Pen
from rose_monitor.charts.doses import dose_styles

STRIP, MARGIN, ROW, LINE = 106.0, 10.0, 12.0, 4.2


def forest_plot(contrasts: Sequence[Contrast | None]) -> tuple[list[str], str]:
    """The strips, and the axis. Zero is in the middle, where the table rules a line."""
    furthest = max(abs(100 * end) for each in contrasts if each for end in each.interval)
    reach = 10 * max(1, ceil(furthest / 10))
    x = axes.Scale(-reach, reach, MARGIN, STRIP - MARGIN)
    pair, *others = {each.pair for each in contrasts if each}
    lower, higher = ("Lower dose", "Higher dose") if others else (f"More on {e}" for e in pair)
    axis = Canvas(STRIP, 27)
    axes.x_axis(axis, x, 0.5, axes.labelled([-reach, 0, reach]))
    axis.text((x(0) - 4, 21), lower, "end", 8)
    axis.text((x(0) + 4, 21), higher, "start", 8)
    return [_strip(each, x) if each else "" for each in contrasts], axis.svg()


def rates_plot(rows: Sequence[PerArm[Responses] | None]) -> tuple[list[str], str]:
    """The same of each dose's response rate, the lowest dose on top. One half is in the middle."""
    x, axis = axes.Scale(0, 100, MARGIN, STRIP - MARGIN), Canvas(STRIP, 27)
    axes.x_axis(axis, x, 0.5, axes.labelled([0, 50, 100], "%"), "Response rate")
    return [_rates(each, x) if each else "" for each in rows], axis.svg()


def _rates(arms: PerArm[Responses], x: axes.Scale) -> str:
    canvas = Canvas(STRIP, LINE * (len(arms) + 1))
    for place, (arm, (_, marker)) in enumerate(dose_styles(arms).items(), 1):
        if patients := arms[arm].analysed:
            y, responders = LINE * place, arms[arm].responders
            ends = clopper_pearson(responders, patients)
            canvas.lines([[(x(100 * end), y) for end in ends]], Pen(GREY, 0.7))
            canvas.marks([(x(100 * responders / patients), y)], replace(marker, radius=1.8))
    return canvas.svg()


def _strip(contrast: Contrast, x: axes.Scale) -> str:
    canvas = Canvas(STRIP, ROW)
    canvas.lines([[(x(100 * end), ROW / 2) for end in contrast.interval]], Pen())
    canvas.marks([(x(100 * contrast.difference), ROW / 2)], Marker("square", radius=2.3))
    return canvas.svg()
