"""Line charts as plain SVG, since matplotlib would double the server's memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import floor, log10
from typing import Literal

from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.protocol.model import Protocol

WIDTH, HEIGHT = 520, 280
LEFT, RIGHT, TOP, BOTTOM = 58, 30, 12, 48
Point = tuple[float, float]
Dashes = Literal["solid", "dashed", "dotted", "long", "mixed"]
METHOD_DASHES: tuple[Dashes, ...] = ("solid", "dashed", "long", "mixed", "dotted")


@dataclass(frozen=True)
class Line:
    label: str
    points: Sequence[Point]
    dashes: Dashes = "solid"


@dataclass(frozen=True)
class Axis:
    """It runs from its first tick to its last."""

    label: str
    ticks: dict[float, str]

    def share(self, value: float) -> float:
        low, high = min(self.ticks), max(self.ticks)
        return (value - low) / (high - low)


@dataclass(frozen=True)
class LineChart:
    caption: str
    description: str
    """What it shows, for someone who cannot see it."""
    x: Axis
    y: Axis
    lines: Sequence[Line]

    width, height = WIDTH, HEIGHT
    left, right, top, bottom = LEFT, WIDTH - RIGHT, TOP, HEIGHT - BOTTOM

    def across(self, value: float) -> float:
        return round(self.left + self.x.share(value) * (self.right - self.left), 1)

    def down(self, value: float) -> float:
        return round(self.bottom - self.y.share(value) * (self.bottom - self.top), 1)

    def path(self, line: Line) -> str:
        return " ".join(f"{self.across(x)},{self.down(y)}" for x, y in line.points)


@dataclass(frozen=True)
class PcsCurve:
    """Each pair is for equal rates, and then for the high dose better by delta."""

    method: str
    targets: tuple[float, float]
    by_rate: dict[float, tuple[float, float]]


def number_axis(label: str, low: float, high: float, *, least_step: float = 0) -> Axis:
    """With about five round ticks that take in both ends."""
    rough = max((high - low) / 5, least_step, 1e-6)
    step = next(s for k in (1, 2, 5, 10) if (s := k * 10.0 ** floor(log10(rough))) >= rough)
    first = floor(low / step + 1e-9)
    last = max(first + 1, -floor(-high / step + 1e-9))
    return Axis(label, {n * step: f"{n * step:g}" for n in range(first, last + 1)})


def month_axis(start: date, end: date) -> Axis:
    """In ordinal days, with a tick on the first of every few months."""
    first, last = (12 * day.year + day.month - 1 for day in (start, end))
    step = next(n for n in (1, 2, 3, 6, 12, 24, 60, 120, 600) if last - first < 4 * n)
    months = range(first - first % step, last + step + 1, step)
    days = [date(month // 12, month % 12 + 1, 1) for month in months]
    return Axis("", {day.toordinal(): f"{day:%b %Y}" for day in days})


def accrual_chart(protocol: Protocol, days: Sequence[date], today: date) -> LineChart:
    total, rate = protocol.design.total, protocol.trial.accrual_per_month
    opened = protocol.trial.start or days[0]
    x = month_axis(min(opened, days[0]), max(today, days[-1], opened))
    steps: list[Point] = [(days[0].toordinal(), 0)]
    for day, number in {day: number for number, day in enumerate(days, 1)}.items():
        steps += [(day.toordinal(), steps[-1][1]), (day.toordinal(), number)]
    lines = [
        Line("Enrolled", [*steps, (max(today, days[-1]).toordinal(), len(days))]),
        Line(f"Planned total, {total}", [(min(x.ticks), total), (max(x.ticks), total)], "dotted"),
    ]
    if rate:
        span = min(max(x.ticks) - opened.toordinal(), total / rate * DAYS_A_MONTH)
        pace = [(opened.toordinal(), 0), (opened.toordinal() + span, span * rate / DAYS_A_MONTH)]
        lines.append(Line(f"Planned pace, {rate:g} a month", pace, "dashed"))
    description = (
        f"{len(days)} patients were enrolled from {days[0]} to {days[-1]}, of {total} planned."
    )
    y = number_axis("Patients", 0, max(total, len(days)), least_step=1)
    return LineChart("Accrual against plan", description, x, y, lines)


def pcs_charts(curves: Sequence[PcsCurve]) -> list[LineChart]:
    """One for each scenario, on the same axes. Methods differ by their dashes, not only colour."""
    rates = [rate for each in curves for rate in each.by_rate]
    chances = [
        p for each in curves for pair in (each.targets, *each.by_rate.values()) for p in pair
    ]
    x = number_axis("True response rate on the high dose (p_high)", min(rates), max(rates))
    y = number_axis("Exact PCS", min(chances), max(chances), least_step=0.01)
    captions = (
        "Chance of selecting the low dose, if the rates are equal",
        "Chance of selecting the high dose, if it is better by delta",
    )
    charts = []
    for side, caption in enumerate(captions):
        lines = [
            Line(each.method, [(rate, pcs[side]) for rate, pcs in each.by_rate.items()], dashes)
            for each, dashes in zip(curves, METHOD_DASHES, strict=False)
        ]
        description = f"{caption}, for a true p_high from {min(rates):g} to {max(rates):g}. "
        description += " ".join(map(_extent, lines))
        target, *others = {each.targets[side] for each in curves}
        if not others and len(lines) < len(METHOD_DASHES):
            level = [(min(x.ticks), target), (max(x.ticks), target)]
            lines.append(Line(f"Target, {target:g}", level, "dotted"))
        charts.append(LineChart(caption, description, x, y, lines))
    return charts


def _extent(line: Line) -> str:
    heights = [y for _, y in line.points]
    return f"Method {line.label} gives {min(heights):.3f} to {max(heights):.3f}."
