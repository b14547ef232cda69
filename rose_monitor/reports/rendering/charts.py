"""Vector charts. Shapes and dashes carry the meaning, so that they read in greyscale."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rose_monitor.analysis.model import Analysis
from rose_monitor.analysis.schedule import DAYS_A_MONTH
from rose_monitor.analysis.toxicity import ToxicityResult
from rose_monitor.design.model import Plan
from rose_monitor.protocol.model import ARMS, Arm, Protocol, Toxicity
from rose_monitor.reports.rendering import svg
from rose_monitor.wording.doses import arm_heading
from rose_monitor.wording.figures import boundary_text
from rose_monitor.wording.look import difference_text
from rose_monitor.wording.toxicity import distinct_rules

if TYPE_CHECKING:
    from rose_monitor.design.robustness import Sensitivity

INK, GREY, WIDTH = "#1b3a57", "#6b7480", 6.7
STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.titlesize": 8.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": "black",
    "ytick.labelcolor": "black",
    "lines.linewidth": 1.2,
    "lines.markersize": 5,
    "legend.frameon": False,
}
MARKS: dict[str, dict[str, Any]] = {
    "low": {"marker": "o", "color": INK, "markerfacecolor": "white"},
    "high": {"marker": "s", "color": INK},
}


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # The page's fonts draw the text, and the renderer reports what they lack.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@_styled()
def saved(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
    with matplotlib.rc_context({"svg.hashsalt": figure.get_label()}):
        figure.savefig(buffer, format=kind, dpi=200, metadata=unsigned)
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    return svg.inline(saved(figure, "svg"))


@_styled()
def looks_chart(looks: Sequence[tuple[str, Analysis]]) -> Figure:
    figure, axes = _chart("looks", height=0.95 + 0.5 * len(looks), left=1.2, legend_rows=1)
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


@_styled()
def accrual_chart(protocol: Protocol, days: Sequence[date], cutoff: date) -> Figure:
    figure, axes = _chart("accrual", height=2.3, legend_rows=1)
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
    _count_axis(axes, "Patients", max(total, len(days)))
    figure.legend(loc="lower center", ncols=3)
    return figure


@_styled()
def toxicity_chart(protocol: Protocol, rule: Toxicity, looks: Sequence[ToxicityResult]) -> Figure:
    figure, axes = _chart("toxicity", height=2.7, legend_rows=3.4)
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
    _count_axis(axes, "Toxicities", most)
    figure.legend(loc="lower left", bbox_to_anchor=(0.07, 0), labelspacing=0.3)
    return figure


@_styled()
def sensitivity_chart(
    plan: Plan, sensitivity: "Sensitivity", *, rate: bool = True, enrollment: bool = True
) -> Figure:
    rows = rate + 2 * enrollment
    height = 1.75 * rows + 0.45
    figure = Figure(figsize=(WIDTH, height))
    figure.set_label(f"sensitivity {rows}")
    top, bottom = 1 - 0.22 / height, (1.0 if enrollment else 0.72) / height
    grid = figure.add_gridspec(
        rows, 2, left=0.085, right=0.98, top=top, bottom=bottom, hspace=0.7, wspace=0.25
    )
    if rate:
        axes = figure.add_subplot(grid[0, :], xlabel="True response rate on the high dose")
        _pcs_lines(axes, plan, [row.p_high for row in sensitivity.p_high], sensitivity.p_high, [])
    departures = dict.fromkeys(row.departure for row in sensitivity.enrollment if enrollment)
    first = None
    for place, departure in enumerate(departures):
        found = [row for row in sensitivity.enrollment if row.departure == departure]
        axes = figure.add_subplot(
            grid[rate + place // 2, place % 2], title=departure.capitalize(), sharey=first
        )
        first = first or axes
        shifts = [row.shift for row in found]
        _pcs_lines(axes, plan, shifts, [r.locked for r in found], [r.recalibrate for r in found])
        arm = {"low arm only": "the low arm", "both together": "each arm"}.get(departure)
        axes.set_xlabel(f"Patients gained or lost by {arm or 'the high arm'}")
        axes.xaxis.set_major_locator(MaxNLocator(9, integer=True))
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=3 + (not enrollment))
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


def _pcs_lines(
    axes: Axes, plan: Plan, at: Sequence[float], locked: Sequence[Any], recalibrated: Sequence[Any]
) -> None:
    for arm in ARMS:
        name = f"pcs_{arm}"
        mark: dict[str, Any] = {**MARKS[arm], "markersize": 3.5}
        axes.plot(at, [getattr(p, name) for p in locked], **mark, label=f"{arm.title()} dose right")
        if recalibrated:
            values, label = [getattr(p, name) for p in recalibrated], "The same, recalibrated"
            faint: dict[str, Any] = {**mark, "color": GREY, "markersize": 2.5, "linewidth": 0.8}
            axes.plot(at, values, "--", **faint, label=label)
    for target in dict.fromkeys((plan.pcs_low, plan.pcs_high)):
        axes.axhline(target, linestyle=":", color="black", lw=0.8, label=f"Target {target:g}")
    axes.set_ylabel("Exact PCS")
    axes.yaxis.set_major_locator(MaxNLocator(4))


def _chart(name: str, height: float, legend_rows: float, left: float = 0.55) -> tuple[Figure, Axes]:
    # Fixed margins, in inches: automatic layout would draw each chart twice.
    figure = Figure(figsize=(WIDTH, height))
    figure.set_label(name)
    bottom = 0.52 + 0.17 * legend_rows
    box = (
        left / WIDTH,
        bottom / height,
        (WIDTH - left - 0.3) / WIDTH,
        (height - bottom - 0.06) / height,
    )
    return figure, figure.add_axes(box)


def _count_axis(axes: Axes, label: str, most: int) -> None:
    axes.set_ylim(0, most * 1.1)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set_ylabel(label)
