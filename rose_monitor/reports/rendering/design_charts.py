"""Charts of a design."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rose_monitor.design.model import Plan
from rose_monitor.protocol.model import ARMS
from rose_monitor.reports.rendering.drawing import GREY, MARKS, WIDTH, styled

if TYPE_CHECKING:
    from rose_monitor.design.robustness import Sensitivity


@styled()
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
