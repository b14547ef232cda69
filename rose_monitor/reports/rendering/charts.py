"""Charts of a trial's conduct."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rose_monitor.analysis.model import Analysis
from rose_monitor.analysis.toxicity import ToxicityResult
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.protocol.model import ARMS, Arm, Protocol, Toxicity
from rose_monitor.reports.rendering.drawing import GREY, INK, MARKS, count_axis, new_chart, styled
from rose_monitor.wording.doses import arm_heading
from rose_monitor.wording.figures import boundary_text
from rose_monitor.wording.look import difference_text
from rose_monitor.wording.toxicity import distinct_rules


@styled()
def looks_chart(looks: Sequence[tuple[str, Analysis]]) -> Figure:
    figure, axes = new_chart("looks", height=0.95 + 0.5 * len(looks), left=1.2, legend_rows=1)
    for row, (_, look) in enumerate(looks):
        first = row == 0
        axes.plot(look.difference_interval, [row, row], color=GREY, label=first * "95% interval")
        axes.plot(look.difference, row, "o", color=INK, zorder=3, label=first * "Difference")
        at = float(look.boundary)
        span = [row - 0.2, row + 0.2]
        axes.plot([at, at], span, color="black", linewidth=2, label=first * "Boundary")
        figures = f"{difference_text(look)} against {boundary_text(look.boundary)}"
        middle = min(max(look.difference, -0.75), 0.75)
        axes.text(middle, row - 0.3, figures, horizontalalignment="center", fontsize=8)
    axes.set_yticks(range(len(looks)), [name.capitalize() for name, _ in looks])
    axes.set_ylim(len(looks) - 0.55, -0.6)
    left, right = axes.get_xlim()
    axes.set_xlim(left - 0.05, right + 0.05)
    axes.set_xlabel("Difference in response rates, high dose less low dose")
    figure.legend(loc="lower center", ncols=3)
    return figure


@styled()
def accrual_chart(protocol: Protocol, days: Sequence[date], cutoff: date) -> Figure:
    figure, axes = new_chart("accrual", height=2.3, legend_rows=1)
    total, rate = protocol.design.total, protocol.trial.accrual_per_month
    start = min(protocol.trial.start or days[0], days[0])
    end = max(cutoff, start + timedelta(4))
    by_day = {day: number for number, day in enumerate(days, 1)}
    steps: Any = [start, *by_day, cutoff]
    axes.step(steps, [0, *by_day.values(), len(days)], where="post", color=INK, label="Enrolled")
    if rate:
        opened = protocol.trial.start or days[0]
        span = min((end - opened).days, round(total / rate * DAYS_A_MONTH))
        line: Any = [opened, opened + timedelta(max(0, span))]
        planned = [0, max(0, span) * rate / DAYS_A_MONTH]
        axes.plot(line, planned, "--", color=GREY, label=f"Planned pace, {rate:g} a month")
    axes.axhline(total, linestyle=":", color="black", label=f"Planned total, {total}")
    ticks: Any = [start + (end - start) * quarter // 4 for quarter in range(5)]
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(DateFormatter("%Y-%m-%d"))  # type: ignore[no-untyped-call]
    count_axis(axes, "Patients", max(total, len(days)))
    figure.legend(loc="lower center", ncols=3)
    return figure


@styled()
def toxicity_chart(protocol: Protocol, rule: Toxicity, looks: Sequence[ToxicityResult]) -> Figure:
    figure, axes = new_chart("toxicity", height=2.7, legend_rows=3.4)
    most = 1
    for (name, arm), dashes in zip(distinct_rules(rule).items(), ("-", "--"), strict=False):
        line = _stopping_line(rule, arm, looks)
        label = f"Stopping line for {name}: too toxic on or above it"
        axes.plot(*_steps(line), dashes, color=GREY, label=label)
        most = max([most, *line.values()])
    for arm in reversed(ARMS):
        found = [look.of(arm) for look in looks if look.of(arm).known]
        known, toxicities = [each.known for each in found], [each.toxicities for each in found]
        size, label = 7 if arm == "high" else 4.5, arm_heading(protocol, arm)
        axes.plot(known, toxicities, ":", **MARKS[arm], markersize=size, label=label, clip_on=False)
        most = max([most, *toxicities])
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.set_xlabel("Patients whose toxicity is known")
    count_axis(axes, "Toxicities", most)
    figure.legend(loc="lower left", bbox_to_anchor=(0.07, 0), labelspacing=0.3)
    return figure


def _stopping_line(rule: Toxicity, arm: Arm, looks: Sequence[ToxicityResult]) -> dict[int, int]:
    """The locked counts, and past the planned size those that the looks themselves applied."""
    line = {n: stop for n, stop in enumerate(rule.rule(arm).counts, 1) if stop <= n}
    for found in (
        look.of(each) for look in looks for each in ARMS if rule.rule(each) == rule.rule(arm)
    ):
        if found.known > len(rule.rule(arm).counts) and found.stopping_count:
            line[found.known] = found.stopping_count
    return dict(sorted(line.items()))


def _steps(line: dict[int, int]) -> tuple[list[float], list[int]]:
    """A tread for each known size. A gap between sizes is bridged by a slope."""
    edges = [n + side for n in line for side in (-0.5, 0.5)]
    return edges, [stop for stop in line.values() for _ in range(2)]
