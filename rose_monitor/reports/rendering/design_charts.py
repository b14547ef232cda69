"""Charts of a design."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rose_monitor.charts.canvas import GREY, INK
from rose_monitor.design.model import Plan
from rose_monitor.protocol.model import ARMS
from rose_monitor.reports.rendering.drawing import MARKS, WIDTH, styled
from rose_monitor.wording.design.summary import range_text, scenario_headings

if TYPE_CHECKING:
    from rose_monitor.design.two_doses.robustness import AtRate, AtSizes, Sensitivity

HEIGHT = 2.45
SHADE = "#e6e8eb"
MOST_MARKED_POINTS = 17
POLICY_LINES: dict[str, dict[str, Any]] = {
    "recalibrate": {"label": "Recalibrated boundary", "color": INK, "lw": 1.8, "marker": ""},
    "locked": {"label": "Locked boundary", "color": GREY, "lw": 0.9, "ls": "--", "marker": "o"},
}
PANEL_TITLES = {"opposite ways": "Moved from low to high"}


@styled()
def sensitivity_chart(
    plan: Plan, sensitivity: "Sensitivity", *, rate: bool = True, enrollment: bool = True
) -> Figure:
    rows = rate + enrollment
    figure = Figure(figsize=(WIDTH, HEIGHT * rows))
    figure.set_label(f"sensitivity {rate} {enrollment}")
    parts = figure.subfigures(rows, squeeze=False)[:, 0]
    if rate:
        _by_rate(parts[0], plan, sensitivity.p_high)
    if enrollment:
        _by_enrollment(parts[-1], plan, sensitivity.enrollment)
    return figure


def _by_rate(figure: FigureBase, plan: Plan, rows: Sequence["AtRate"]) -> None:
    (axes,) = _panels(figure, 1)
    rates = [row.p_high for row in rows]
    for arm, scenario in zip(ARMS, scenario_headings(plan), strict=True):
        values = [getattr(row, f"pcs_{arm}") for row in rows]
        axes.plot(rates, values, **MARKS[arm], markersize=4, label=scenario)
    targets = [
        axes.axhline(at, ls=":", color="black", lw=0.8) for at in {plan.pcs_low, plan.pcs_high}
    ]
    targets[0].set_label("Targets" if len(targets) > 1 else "Target")
    ends = [axes.axvline(end, color=GREY, lw=0.6, zorder=0) for end in plan.rate_range]
    ends[0].set_label(f"Range, {range_text(plan)}")
    axes.set(xlabel="True response rate on the high dose", ylabel="Exact PCS")
    axes.yaxis.set_major_locator(MaxNLocator(5))
    figure.legend(loc="lower center", ncols=4, columnspacing=1.2, handlelength=1.6)


def _by_enrollment(figure: FigureBase, plan: Plan, rows: Sequence["AtSizes"]) -> None:
    """One line for each policy: the worse-off target is all that a reader needs to watch."""
    departures = list(dict.fromkeys(row.departure for row in rows))
    panels = _panels(figure, len(departures))
    for axes, departure in zip(panels, departures, strict=True):
        found = [row for row in rows if row.departure == departure]
        for policy, line in POLICY_LINES.items():
            margins = [plan.margin(getattr(row, policy)) for row in found]
            size = 3 if len(found) <= MOST_MARKED_POINTS else 0
            axes.plot([row.shift for row in found], margins, **line, mfc="white", markersize=size)
        axes.set_title(PANEL_TITLES.get(departure, departure.capitalize()))
    bottom, top = panels[0].get_ylim()
    bottom, top = min(bottom, -0.02), max(top, 0.02)
    for axes in panels:
        axes.axhspan(bottom, 0, color=SHADE, lw=0, zorder=0, label="A target is missed")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.xaxis.set_major_formatter(FuncFormatter(_signed))
    panels[0].set(ylim=(bottom, top), ylabel="Worse PCS less its target")
    panels[0].yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    panels[0].yaxis.set_major_formatter(FuncFormatter(_signed))
    figure.supxlabel("Patients lost or gained by the final look", y=0.125, size="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="lower center", ncols=3)


def _panels(figure: FigureBase, count: int) -> list[Axes]:
    margins = {"left": 0.105, "right": 0.98, "top": 0.91, "bottom": 0.3, "wspace": 0.12}
    return list(figure.subplots(1, count, sharey=True, squeeze=False, gridspec_kw=margins)[0])


def _signed(value: float, _place: int) -> str:
    return f"{value:+g}".replace("-", "−") if round(value, 9) else "0"
