"""Scales, round ticks, axes and legends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, count
from math import ceil, floor, log10

from rose_monitor.charts.canvas import (
    FAINT,
    GREY,
    Canvas,
    Marker,
    Pen,
    shortened,
    text_width,
)
from rose_monitor.design.pace import DAYS_A_MONTH

AXIS, GRID = Pen(GREY, 0.6), Pen(FAINT, 0.5)
BELOW_AXIS, LEGEND_ROW = 30.0, 13.0
Ticks = Mapping[float, str]
Key = Pen | Marker | tuple[Pen, Marker] | str
"""What a legend shows beside a label: a line, a mark, both, or a colour."""


@dataclass(frozen=True)
class Scale:
    """From values to places on the canvas."""

    least: float
    most: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.least) / (self.most - self.least) * (
            self.end - self.start
        )


def round_ticks(least: float, most: float, steps: int = 6) -> range:
    """Whole multiples of 1, 2 or 5 times a power of ten, which cover the values."""
    sizes = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(size for size in sizes if size * steps >= most - least)
    first = floor(least / step)
    return range(first * step, max(ceil(most / step), first + 1) * step + 1, step)


def months_apart(months: float, steps: int) -> int:
    """A step that divides a year, or is a whole number of years."""
    return next(n for n in chain((1, 2, 3, 6), count(12, 12)) if n * steps >= months)


def month_ticks(last_day: int, steps: int) -> dict[float, str]:
    """By day, from 0 to the first tick at or past the last day."""
    months = last_day / DAYS_A_MONTH
    step = months_apart(months, steps)
    return {n * DAYS_A_MONTH: str(n) for n in range(0, ceil(months / step) * step + 1, step)}


def decimal_ticks(values: Sequence[float], steps: int, sign: str = "") -> Ticks:
    """For rates and chances: whole hundredths, which cover the values."""
    ticks = round_ticks(round(100 * min(values), 6), round(100 * max(values), 6), steps)
    return labelled([each / 100 for each in ticks], sign=sign, digits=2)


def number_ticks(values: Sequence[float], steps: int) -> Ticks:
    """For a measure of any size."""
    least, most = min(values), max(values)
    power = floor(log10(most - least or abs(most) or 1)) - 1
    ticks = round_ticks(round(least / 10**power, 6), round(most / 10**power, 6), steps)
    exact = (Decimal(each).scaleb(power).normalize() for each in ticks)
    return {float(each): f"{each:,f}".replace("-", "−") for each in exact}


def labelled(ticks: Sequence[float], unit: str = "", sign: str = "", digits: int = 0) -> Ticks:
    """A sign of "+" is put before those above zero."""
    return {
        tick: (f"{tick:{sign}.{digits}f}".replace("-", "−") if tick else "0") + unit
        for tick in ticks
    }


def x_axis(canvas: Canvas, x: Scale, y: float, ticks: Ticks, title: str = "") -> None:
    marks = [[(x(tick), y), (x(tick), y + 3)] for tick in ticks]
    canvas.lines([[(x.start, y), (x.end, y)], *marks], AXIS)
    for tick, label in ticks.items():
        canvas.text((x(tick), y + 10), label, "middle")
    if title:
        canvas.text(((x.start + x.end) / 2, y + 22), title, "middle")


def grid(canvas: Canvas, x: Scale, y: Scale, ticks: Ticks) -> None:
    canvas.lines([[(x.start, y(tick)), (x.end, y(tick))] for tick in ticks], GRID)


def y_axis(canvas: Canvas, x: Scale, y: Scale, ticks: Ticks, title: str) -> None:
    grid(canvas, x, y, ticks)
    for tick, label in ticks.items():
        canvas.text((x.start - 5, y(tick)), label, "end")
    canvas.text((x.start - 36, (y.start + y.end) / 2), title, "middle", upright=True)


def legend(canvas: Canvas, left: float, top: float, keys: Mapping[str, Key]) -> Canvas:
    """In as many rows as it takes. The canvas ends below it."""
    x, y = left, top + LEGEND_ROW / 2
    for name, key in keys.items():
        indent = 12 if isinstance(key, Marker) else 21
        label = shortened(name, canvas.width - left - indent)
        if x > left and x + indent + text_width(label) > canvas.width:
            x, y = left, y + LEGEND_ROW
        if isinstance(key, Pen):
            canvas.lines([[(x, y), (x + 17, y)]], key)
        elif isinstance(key, tuple):
            canvas.lines([[(x, y), (x + 17, y)]], key[0])
            canvas.marks([(x + 8.5, y)], key[1])
        elif isinstance(key, Marker):
            canvas.marks([(x + (1 if key.shape == "arrow" else 4), y)], key)
        else:
            canvas.boxes([((x, y - 3), (x + 17, y + 3))], key)
        canvas.text((x + indent, y), label)
        x += indent + text_width(label) + 8
    canvas.height = y + LEGEND_ROW / 2
    return canvas
