"""A chart as a file of its own. matplotlib only copies its shapes, and needs no Pango for a PDF."""

import io
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import patches
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from rose_monitor.charts.canvas import BLACK, Canvas, Circle, Pen, Shapes, Text

POINTS_AN_INCH, MARGIN = 72, 6.0
ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
FONT_FILE = Path(str(files("font_source_sans_pro") / "files" / "SourceSansPro-Regular.ttf"))
FONT = FontProperties(family=["Source Sans Pro", "Arial", "sans-serif"], fname=FONT_FILE)
"""An SVG names the families. The other formats draw from the file."""
SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "chart",
    "lines.scale_dashes": False,
}


def chart_file(chart: Canvas, kind: str) -> bytes:
    """The kind is pdf, svg or png."""
    width, height = chart.width + 2 * MARGIN, chart.height + 2 * MARGIN
    with matplotlib.rc_context(SETTINGS):
        figure = Figure(figsize=(width / POINTS_AN_INCH, height / POINTS_AN_INCH))
        sheet = figure.add_axes((0, 0, 1, 1))
        sheet.set(xlim=(-MARGIN, width - MARGIN), ylim=(height - MARGIN, -MARGIN))
        sheet.set_axis_off()
        for part in chart.parts:
            if isinstance(part, Text):
                sheet.text(
                    *part.at,
                    part.words,
                    color=BLACK,
                    font=FONT,
                    size=part.size,
                    ha=ALIGNMENTS[part.anchor],
                    va="center_baseline",
                    rotation=90 * part.upright,
                    rotation_mode="anchor",
                    parse_math=False,
                    usetex=False,
                )
            else:
                for patch in _patches(part):
                    sheet.add_patch(patch)
        written, undated = io.BytesIO(), {"Date": None} if kind == "svg" else None
        figure.savefig(written, format=kind, dpi=200, metadata=undated)
    return written.getvalue()


def _patches(shapes: Shapes) -> Iterator[patches.Patch]:
    pen = shapes.pen or Pen("none")
    style: dict[str, Any] = {"fc": shapes.fill, "ec": pen.colour, "lw": pen.width}
    style |= {"ls": (0, pen.dashes or None), "joinstyle": "round"}
    for each in shapes.outlines:
        if isinstance(each, Circle):
            yield patches.Circle(*each, **style)
        else:
            yield patches.Polygon(each, closed=shapes.is_filled, **style)
