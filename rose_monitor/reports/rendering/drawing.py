"""What matplotlib's charts share. Shapes and dashes carry the meaning, for greyscale."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rose_monitor.charts.canvas import GREY, INK
from rose_monitor.reports.rendering import svg

WIDTH = 6.7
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
