"""The full dose over time, a watch against its boundary, and the liver plot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from math import log10

from rose_monitor.analysis.evidence.labs import BILIRUBIN_TIMES, TRANSAMINASE_TIMES
from rose_monitor.analysis.evidence.tolerability import Tolerability
from rose_monitor.arms import Arm, PerArm
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import GREY, PALE, Canvas, Pen
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.plot import LEVEL, Plot, staircase
from rose_monitor.protocol.model import Protocol, Watch
from rose_monitor.wording.doses import arm_heading

FEWEST_DRAWN, MOST_DAYS, HEIGHT = 5, 400, 84.0
BOUNDARIES = Pen(PALE, 3.5), Pen(GREY, 0.5), Pen(PALE, 1.8), Pen(GREY, 2.6)
MULTIPLES = 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100


def full_dose_chart(protocol: Protocol, found: PerArm[Tolerability]) -> str | None:
    """Each line ends where too few are on treatment for a share to mean much."""
    ends = {
        arm: sorted(each.last_day for each in own.treatments)[-FEWEST_DRAWN]
        for arm, own in found.items()
        if len(own.treatments) >= FEWEST_DRAWN
    }
    if max(ends.values(), default=0) < 2:
        return None
    months = axes.month_ticks(max(ends.values()), steps=9), "Months since the first dose"
    shares = axes.labelled(range(0, 101, 25), "%"), "On the full dose"
    plot, styles = Plot.on(Canvas(), months, shares, height=HEIGHT), dose_styles(protocol.arms)
    for arm, last in ends.items():
        counts = (
            (day, *found[arm].on_full_dose(day))
            for day in range(1, last + 1, 1 + last // MOST_DAYS)
        )
        points = [(day, 100 * full / on) for day, full, on in counts]
        turns = [now for was, now in pairwise(points) if now[1] != was[1]]
        line = staircase([points[0], *turns, points[-1]])
        plot.line(line, styles[arm][0], arm_heading(protocol, arm))
    return plot.finished().svg()


def watch_chart(
    protocol: Protocol, watch: Watch, paths: Mapping[Arm, Sequence[tuple[int, int]]]
) -> str:
    most = max(1, *(own[-1][0] for own in paths.values()))
    lines: dict[tuple[tuple[int, int], ...], list[Arm]] = {}
    for arm in paths:
        counts = ((n, watch.alert_at(arm, n)) for n in range(1, most + 1))
        lines.setdefault(tuple((n, at) for n, at in counts if at), []).append(arm)
    highest = max(had for own in (*paths.values(), *lines) for _, had in own)
    treated = axes.labelled(axes.round_ticks(0, most + 0.5, steps=8)), "Patients treated"
    had = axes.labelled(axes.round_ticks(0, highest, steps=4)), "With the event"
    plot = Plot.on(Canvas(), treated, had, height=HEIGHT)
    styles = dose_styles(protocol.arms)
    plot.keys.update({arm_heading(protocol, arm): style for arm, style in styles.items()})
    for (line, arms), pen in zip(lines.items(), BOUNDARIES, strict=False):
        whose = f" ({', '.join(arms)})" * (len(lines) > 1)
        treads = [(n + side, at) for n, at in line for side in (-0.5, 0.5)]
        plot.line(treads, pen, f"An alert, on or above this line{whose}" * bool(line))
    for arm, (pen, marker) in reversed(styles.items()):
        plot.line(staircase([(0, 0), *paths[arm]]), pen)
        plot.marks(paths[arm], marker)
    return plot.finished().svg()


def liver_chart(protocol: Protocol, peaks: Mapping[Arm, Sequence[tuple[Decimal, Decimal]]]) -> str:
    """On logarithmic axes. A peak beyond them is drawn at the edge."""

    def placed(times: Decimal | float) -> float:
        return log10(min(max(float(times), MULTIPLES[0]), MULTIPLES[-1]))

    def ticks(side: int, least: float) -> axes.Ticks:
        most = max(placed(least), *(placed(e[side]) for own in peaks.values() for e in own))
        last = next(each for each in MULTIPLES if placed(each) >= most)
        return {placed(each): f"{each:g}" for each in MULTIPLES if each <= last}

    across = ticks(0, 20), "Peak ALT or AST, times the upper limit"
    plot = Plot.on(Canvas(), across, (ticks(1, 5), "Peak bilirubin, times the limit"), height=120)
    styles = dose_styles(protocol.arms)
    plot.keys.update({arm_heading(protocol, arm): marker for arm, (_, marker) in styles.items()})
    plot.uprights([placed(TRANSAMINASE_TIMES)], LEVEL)
    plot.levels([placed(BILIRUBIN_TIMES)], "")
    plot.canvas.text((plot.x.end - 2, plot.y.end + 7), "Possible Hy's law", "end")
    for arm, (_, marker) in reversed(styles.items()):
        small = replace(marker, radius=0.7 * marker.radius)
        plot.marks([(placed(a), placed(b)) for a, b in peaks[arm]], small)
    return plot.finished().svg()
