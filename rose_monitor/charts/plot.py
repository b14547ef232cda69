"""Lines and marks between two axes, placed by their values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from rose_monitor.charts import axes
from rose_monitor.charts.axes import Key, Scale, Ticks
from rose_monitor.charts.canvas import BLACK, Canvas, Marker, Pen, Point

LEFT, RIGHT, TOP, HEIGHT = 46.0, 20.0, 6.0, 106.0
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

    def finished(self, gap: float = axes.BELOW_AXIS) -> Canvas:
        """With a legend of all that was labelled, this far below the plot."""
        return axes.legend(self.canvas, self.x.start, self.y.start + gap, self.keys)

    def _placed(self, points: Sequence[Point]) -> list[Point]:
        return [(self.x(across), self.y(up)) for across, up in points]


def staircase(points: Iterable[Point]) -> list[Point]:
    """Level from each point until the next."""
    corners: list[Point] = []
    for across, up in points:
        corners += [(across, corners[-1][1]), (across, up)] if corners else [(across, up)]
    return corners
