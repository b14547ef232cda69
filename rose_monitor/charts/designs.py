"""A design's PCS, as the true response rate or the enrollment departs from the plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rose_monitor.charts import axes
from rose_monitor.charts.canvas import BLACK, FAINT, GREY, WIDTH, Canvas, Marker, Pen
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.plot import LEFT, Plot
from rose_monitor.design.model import Plan
from rose_monitor.rounding import to_places
from rose_monitor.wording.design.summary import range_text, scenario_headings

if TYPE_CHECKING:
    from rose_monitor.design.robustness import AtRate, AtSizes

RATE_TITLE, HEIGHT = "True response rate on the high dose", 118.0
PANEL_TITLES = {"opposite ways": "From low to high"}
PANELS_TOP, PANEL_GAP, MOST_MARKED_POINTS = 18.0, 10.0, 17
RECALIBRATED, LOCKED = Pen(width=1.8), Pen(GREY, 0.9, (3.5, 1.5))
LOCKED_MARK = Marker("circle", "white", 1.5, Pen(GREY, 0.9))
METHOD_PENS = (
    Pen(width=1.5),
    Pen(GREY, 1.3, (4, 2.5)),
    Pen("#8a5a00", 1.5, (9, 2.5)),
    Pen("#14643c", 1.5, (6, 2, 1.5, 2)),
    Pen(BLACK, 2.4, (2, 3)),
)


@dataclass(frozen=True)
class PcsCurve:
    """Each tuple has a value for each dose's scenario."""

    method: str
    targets: tuple[float, ...]
    by_rate: dict[float, tuple[float, ...]]


def methods_chart(curves: Sequence[PcsCurve], scenario: int, width: float, height: float) -> str:
    """A line for each method. All scenarios get the same axes, so that they can be compared."""
    rates = [rate for each in curves for rate in each.by_rate]
    chances = [p for e in curves for pcs in (e.targets, *e.by_rate.values()) for p in pcs]
    across, up = axes.decimal_ticks(rates, steps=5), _chance_ticks(chances)
    titled = (across, f"{RATE_TITLE} (p_high)"), (up, "Exact PCS")
    plot = Plot.on(Canvas(width), *titled, height=height)
    plot.uprights(across)
    for each, pen in zip(curves, METHOD_PENS, strict=False):
        plot.line([(rate, pcs[scenario]) for rate, pcs in each.by_rate.items()], pen, each.method)
    target, *others = {each.targets[scenario] for each in curves}
    if not others:
        plot.levels([target], f"Target, {target:g}")
    return plot.finished().svg()


def methods_description(curves: Sequence[PcsCurve], scenario: int) -> str:
    rates = [rate for each in curves for rate in each.by_rate]
    sentences = [f"For a true p_high from {min(rates):g} to {max(rates):g}."]
    for each in curves:
        chances = [pcs[scenario] for pcs in each.by_rate.values()]
        sentences.append(
            f"Method {each.method} gives {to_places(min(chances), 3)} to "
            f"{to_places(max(chances), 3)}, "
            f"for a target of {each.targets[scenario]:g}."
        )
    return " ".join(sentences)


def rate_chart(plan: Plan, rows: Sequence["AtRate"]) -> Canvas:
    rates, targets = [row.p_high for row in rows], sorted({plan.pcs_low, plan.pcs_high})
    scenarios = [[row.pcs[arm] for row in rows] for arm in plan.targets]
    across = axes.decimal_ticks([*rates, *plan.rate_range], steps=10)
    up = _chance_ticks([*targets, *(p for chances in scenarios for p in chances)])
    plot = Plot.on(Canvas(), (across, RATE_TITLE), (up, "Exact PCS"), height=HEIGHT)
    plot.uprights(plan.rate_range, axes.AXIS)
    markers = [replace(marker, radius=2.2) for _, marker in dose_styles(plan.targets).values()]
    for name, chances, marker in zip(scenario_headings(plan), scenarios, markers, strict=True):
        points = list(zip(rates, chances, strict=True))
        plot.line(points, Pen())
        plot.marks(points, marker)
        plot.keys[name] = Pen(), marker
    plot.levels(targets, "Targets" if targets[1:] else "Target")
    plot.keys[f"Range, {range_text(plan)}"] = axes.AXIS
    return plot.finished()


def enrollment_chart(plan: Plan, rows: Sequence["AtSizes"], below: Canvas | None = None) -> Canvas:
    """One line for each policy: the worse-off target is all that a reader needs to watch."""
    canvas, departures = below or Canvas(), list(dict.fromkeys(row.departure for row in rows))
    margins = [plan.margin(pcs) for row in rows for pcs in (row.locked, row.recalibrate)]
    up = axes.decimal_ticks([-0.02, 0.02, *margins], steps=7, sign="+")
    top, panel = canvas.height + PANELS_TOP, (WIDTH - LEFT) / len(departures)
    y = axes.Scale(min(up), max(up), top + HEIGHT, top)
    for place, departure in enumerate(departures):
        found, left = [row for row in rows if row.departure == departure], LEFT + place * panel
        first, last = found[0].shift, found[-1].shift
        room = max(1, last - first) / 16
        x = axes.Scale(first - room, last + room, left, left + panel - PANEL_GAP)
        canvas.boxes([((x.start, y(0)), (x.end, y.start))], FAINT)
        if place:
            axes.grid(canvas, x, y, up)
        else:
            axes.y_axis(
                canvas, x, y, up, f"{'Worse' if plan.doses == 2 else 'Worst'} PCS less its target"
            )
        shifts = [n for n in axes.round_ticks(first, last, steps=4) if first <= n <= last]
        axes.x_axis(canvas, x, y.start, axes.labelled(shifts, sign="+"))
        title = PANEL_TITLES.get(departure, departure.capitalize())
        canvas.text(((x.start + x.end) / 2, top - 9), title, "middle")
        plot, locked = Plot(canvas, x, y), [(e.shift, plan.margin(e.locked)) for e in found]
        plot.line([(e.shift, plan.margin(e.recalibrate)) for e in found], RECALIBRATED)
        plot.line(locked, LOCKED)
        plot.marks(locked if len(locked) <= MOST_MARKED_POINTS else [], LOCKED_MARK)
    title = "Patients lost or gained by the final look"
    canvas.text(((LEFT + WIDTH) / 2, y.start + 22), title, "middle")
    keys: dict[str, axes.Key] = {
        "Recalibrated boundary": RECALIBRATED,
        "Locked boundary": (LOCKED, LOCKED_MARK),
        "A target is missed": FAINT,
    }
    return axes.legend(canvas, LEFT, y.start + axes.BELOW_AXIS, keys)


def _chance_ticks(chances: Sequence[float]) -> axes.Ticks:
    """From just below the least, since the axis would hide a target that lay on it."""
    return axes.decimal_ticks([max(0, min(chances) - 0.001), *chances], steps=7)
