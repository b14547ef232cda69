"""What all charts share. Shapes and dashes carry the meaning, so that they read in greyscale."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rose_monitor.reports.rendering import svg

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

# matplotlib's settings belong to the process, so one thread draws at a time.
_DRAWING = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """Every function that makes, changes or saves a figure must run inside this."""
    with _DRAWING, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # The page's fonts draw the text, and the renderer reports what they lack.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@styled()
def saved(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
    with matplotlib.rc_context({"svg.hashsalt": figure.get_label()}):
        figure.savefig(buffer, format=kind, dpi=200, metadata=unsigned)
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    return svg.inline(saved(figure, "svg"))


def new_chart(
    name: str, height: float, legend_rows: float, left: float = 0.55
) -> tuple[Figure, Axes]:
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


def count_axis(axes: Axes, label: str, most: int) -> None:
    axes.set_ylim(0, most * 1.1)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set_ylabel(label)
