"""Accrual against the plan. Open."""

from collections.abc import Sequence
from datetime import date

from rose_monitor.charts import axes
from rose_monitor.charts.canvas import GREY, WIDTH, Canvas, Pen
from rose_monitor.charts.plot import HEIGHT, Plot, staircase
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.protocol.model import Protocol

PACE = Pen(GREY, dashes=(4, 2.5))
MONTH_LABEL_ROOM = 60
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
"""Not the locale's, since the rest of the report is not."""


def accrual_chart(
    protocol: Protocol,
    days: Sequence[date],
    cutoff: date,
    width: float = WIDTH,
    height: float = HEIGHT,
) -> str:
    total, rate = protocol.design.total, protocol.trial.accrual_per_month
    opened = protocol.trial.start or days[0]
    first, last = min(opened, days[0]), max(cutoff, days[-1])
    months = _month_starts(first, max(last, opened), int(width / MONTH_LABEL_ROOM))
    counts = axes.labelled(axes.round_ticks(0, max(total, len(days)), steps=5))
    plot = Plot.on(Canvas(width), (months, ""), (counts, "Patients"), height=height)
    plot.uprights(months)
    enrolled = {day.toordinal(): n for n, day in enumerate(days, 1)}
    steps = [(first.toordinal(), 0), *enrolled.items(), (last.toordinal(), len(days))]
    plot.line(staircase(steps), Pen(), "Enrolled")
    if rate:
        start = opened.toordinal()
        span = min(max(months) - start, total / rate * DAYS_A_MONTH)
        pace = [(start, 0), (start + span, span * rate / DAYS_A_MONTH)]
        plot.line(pace, PACE, f"Planned pace, {rate:g} a month")
    plot.levels([total], f"Planned total, {total}")
    return plot.finished(gap=19).svg()


def accrual_description(protocol: Protocol, days: Sequence[date]) -> str:
    total, rate = protocol.design.total, protocol.trial.accrual_per_month
    told = f"{len(days)} patients were enrolled from {days[0]} to {days[-1]}, of {total} planned."
    return f"{told} The planned pace is {rate:g} a month." if rate else told


def _month_starts(first: date, last: date, steps: int) -> axes.Ticks:
    """The first days of months, quarters or years, from before the first day to after the last."""
    start, end = first.year * 12 + first.month - 1, last.year * 12 + last.month
    step = axes.months_apart(end - start, steps)
    months = (divmod(each, 12) for each in range(start - start % step, end + step, step))
    return {date(year, m + 1, 1).toordinal(): f"{MONTHS[m]} {year}" for year, m in months}
