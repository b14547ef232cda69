"""Waterfall and spider plots of the change in tumour size, with a panel for each arm."""

from collections.abc import Iterable, Sequence

from rose_monitor.analysis.evidence.over_time import TumourPath
from rose_monitor.arms import PerArm
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import INK, Pen
from rose_monitor.charts.plot import Plot, panels
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings

HEIGHT, MOST_GROWTH = 96.0, 100
THRESHOLDS = (-30, 20)
KINDS = {False: ("No response so far", "#a3adba"), True: ("Responder", INK)}
Paths = PerArm[list[TumourPath]]


def waterfall_plot(protocol: Protocol, paths: Paths) -> str:
    best = (each.best for own in paths.values() for each in own)
    plots = _panels(protocol, max(map(len, paths.values())), best, "Best change")
    for plot, own in zip(plots, paths.values(), strict=True):
        for is_responder, (label, colour) in KINDS.items():
            bars = [
                ((plot.x(place + 0.1), plot.y(0)), (plot.x(place + 0.9), plot.y(_drawn(e.best))))
                for place, e in enumerate(own)
                if e.is_responder == is_responder
            ]
            plot.canvas.boxes(bars, colour)
            plot.keys[label] = colour
    return _finished(plots, gap=6)


def spider_plot(protocol: Protocol, paths: Paths) -> str:
    every = [pair for own in paths.values() for each in own for pair in each.changes.items()]
    months = axes.month_ticks(max(day for day, _ in every), steps=12 // len(paths))
    plots = _panels(protocol, max(months), (change for _, change in every), "Change")
    for plot, own in zip(plots, paths.values(), strict=True):
        axes.x_axis(plot.canvas, plot.x, plot.y.start, months, "Months since first dose")
        for is_responder, (label, colour) in KINDS.items():
            lines = [
                [(plot.x(d), plot.y(_drawn(c))) for d, c in ((0, 0.0), *each.changes.items())]
                for each in own
                if each.is_responder == is_responder
            ]
            plot.keys[label] = pen = Pen(colour, 0.8)
            plot.canvas.lines(lines, pen)
    return _finished(plots, axes.BELOW_AXIS)


def _drawn(change: float) -> float:
    return min(100 * change, MOST_GROWTH)


def _panels(protocol: Protocol, width: float, changes: Iterable[float], title: str) -> list[Plot]:
    drawn = [*THRESHOLDS, *map(_drawn, changes)]
    ticks = axes.labelled(axes.round_ticks(min(drawn), max(drawn)), "%", sign="+")
    return panels(arm_headings(protocol), (0, width), (ticks, title), HEIGHT)


def _finished(plots: Sequence[Plot], gap: float) -> str:
    for plot in plots:
        plot.line([(0, 0), (plot.x.most, 0)], axes.AXIS)
        plot.levels(THRESHOLDS, "−30% and +20%")
    return plots[0].finished(gap).svg()
