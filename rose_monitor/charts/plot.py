"""Lines and marks between two axes, placed by their values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from rose_monitor.charts import axes
from rose_monitor.charts.axes import Key, Scale, Ticks
from rose_monitor.charts.canvas import BLACK, Canvas, Marker, Pen, Point, shortened

LEFT, RIGHT, TOP, HEIGHT = 46.0, 20.0, 6.0, 106.0
ROW, UNDER_TITLE = 10.0, 26.0
LEVEL = Pen(BLACK, 0.8, (1, 2))


@dataclass(frozen=True)
class Plot:
    canvas: Canvas
    x: Scale
    y: Scale
    keys: dict[str, Key] = field(default_factory=dict)

    @classmethod
    def on(
        cls,
        canvas: Canvas,
        across: tuple[Ticks, str],
        up: tuple[Ticks, str],
        *,
        height: float = HEIGHT,
        left: float = LEFT,
    ) -> Self:
        """Each axis is its ticks and its title, and runs from the first tick to the last."""
        x = Scale(min(across[0]), max(across[0]), left, canvas.width - RIGHT)
        y = Scale(min(up[0]), max(up[0]), TOP + height, TOP)
        axes.y_axis(canvas, x, y, *up)
        axes.x_axis(canvas, x, y.start, *across)
        return cls(canvas, x, y)

    def line(self, points: Sequence[Point], pen: Pen, label: str = "") -> None:
        self.canvas.lines([self._placed(points)] if len(points) > 1 else [], pen)
        if label:
            self.keys[label] = pen

    def marks(self, points: Sequence[Point], marker: Marker) -> None:
        self.canvas.marks(self._placed(points), marker)

    def levels(self, values: Iterable[float], label: str) -> None:
        for value in values:
            self.line([(self.x.least, value), (self.x.most, value)], LEVEL, label)

    def uprights(self, values: Iterable[float], pen: Pen = axes.GRID) -> None:
        ends = self.y.start, self.y.end
        self.canvas.lines([[(self.x(value), end) for end in ends] for value in values], pen)

    def with_counts(self, heading: str, rows: Mapping[str, Mapping[float, int]]) -> Canvas:
        """Finished, with a row of counts under the axis for each name."""
        top = self.y.start + UNDER_TITLE
        self.canvas.text((0, top), heading, bold=True)
        for place, (name, counts) in enumerate(rows.items(), 1):
            self.canvas.text((0, top + ROW * place), name)
            for value, each in counts.items():
                self.canvas.text((self.x(value), top + ROW * place), str(each), "middle")
        return self.finished(UNDER_TITLE + ROW * (len(rows) + 0.6))

    def finished(self, gap: float = axes.BELOW_AXIS) -> Canvas:
        """With a legend of all that was labelled, this far below the plot."""
        return axes.legend(self.canvas, self.x.start, self.y.start + gap, self.keys)

    def _placed(self, points: Sequence[Point]) -> list[Point]:
        return [(self.x(across), self.y(up)) for across, up in points]


def panels(
    headings: Sequence[str], across: tuple[float, float], up: tuple[Ticks, str], height: float
) -> list[Plot]:
    """Side by side, under their headings, on one upright axis. They share a canvas and a legend."""
    canvas, keys, plots = Canvas(), dict[str, Key](), list[Plot]()
    y, width = Scale(min(up[0]), max(up[0]), 16 + height, 16), (canvas.width - LEFT) / len(headings)
    for place, heading in enumerate(headings):
        x = Scale(*across, LEFT + place * width, LEFT + (place + 1) * width - 16)
        canvas.text((x.start, 6), shortened(heading, width - 8), bold=True)
        if place:
            axes.grid(canvas, x, y, up[0])
        else:
            axes.y_axis(canvas, x, y, *up)
        plots.append(Plot(canvas, x, y, keys))
    return plots


def staircase(points: Iterable[Point]) -> list[Point]:
    """Level from each point until the next."""
    corners: list[Point] = []
    for across, up in points:
        corners += [(across, corners[-1][1]), (across, up)] if corners else [(across, up)]
    return corners
