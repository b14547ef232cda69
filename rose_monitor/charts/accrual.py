"""Accrual against the plan. Open."""

from collections.abc import Sequence
from datetime import date

from rose_monitor.charts import axes
from rose_monitor.charts.canvas import BLACK, GREY, WIDTH, Canvas, Pen
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.protocol.model import Protocol

LEFT, BOTTOM = 46.0, 112.0
ENROLLED, PACE, TOTAL = Pen(), Pen(GREY, dashes="4 2.5"), Pen(BLACK, 0.8, "1 2")
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
"""Not the locale's, since the rest of the report is not."""


def accrual_chart(protocol: Protocol, days: Sequence[date], cutoff: date) -> str:
    total, rate = protocol.design.total, protocol.trial.accrual_per_month
    opened = protocol.trial.start or days[0]
    months = _month_starts(min(opened, days[0]), max(cutoff, days[-1]))
    counts = axes.round_ticks(0, max(total, len(days)), steps=5)
    x = axes.Scale(min(months), max(months), LEFT, WIDTH - 20)
    canvas, y = Canvas(), axes.Scale(0, counts[-1], BOTTOM, 6)
    axes.y_axis(canvas, x, y, axes.labelled(counts), "Patients")
    axes.x_axis(canvas, x, BOTTOM, months)
    keys: dict[str, axes.Key] = {"Enrolled": ENROLLED}
    if rate and (span := min((cutoff - opened).days, total / rate * DAYS_A_MONTH)) > 0:
        first, planned = opened.toordinal(), span * rate / DAYS_A_MONTH
        canvas.lines([[(x(first), y(0)), (x(first + span), y(planned))]], PACE)
        keys[f"Planned pace, {rate:g} a month"] = PACE
    canvas.lines([[(x.start, y(total)), (x.end, y(total))]], TOTAL)
    keys[f"Planned total, {total}"] = TOTAL
    steps = [(x(min(opened, days[0]).toordinal()), y(0))]
    for day, enrolled in {day.toordinal(): n for n, day in enumerate(days, 1)}.items():
        steps += [(x(day), steps[-1][1]), (x(day), y(enrolled))]
    canvas.lines([[*steps, (x(max(cutoff, days[-1]).toordinal()), steps[-1][1])]], ENROLLED)
    return canvas.svg(axes.legend(canvas, LEFT, BOTTOM + 19, keys))


def _month_starts(first: date, last: date) -> dict[float, str]:
    """The first days of months, quarters or years, from before the first day to after the last."""
    start, end = first.year * 12 + first.month - 1, last.year * 12 + last.month
    step = axes.months_apart(end - start, steps=8)
    months = (divmod(each, 12) for each in range(start - start % step, end + step, step))
    return {date(year, m + 1, 1).toordinal(): f"{MONTHS[m]} {year}" for year, m in months}
