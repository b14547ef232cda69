"""A chart as a file of its own, or as a picture for Word.

matplotlib only copies its shapes and sets its text. It needs no Pango.
"""

import io
import logging
import threading
import warnings
from functools import cache, lru_cache
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager, get_font
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from rose_monitor.charts.canvas import BLACK, Canvas, Circle, Pen, Shapes, Text
from rose_monitor.reports.rendering.typeface import FAMILY, FONT_FILES

POINTS_AN_INCH, DOTS_AN_INCH = 72, 200
ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "chart",
    "lines.scale_dashes": False,
    "text.hinting": "none",
}
_ONE_AT_A_TIME = threading.RLock()
"""matplotlib's settings and fonts belong to the process."""

# It would remark on each font that has a bold and no semibold.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


def chart_file(chart: Canvas, kind: str, margin: float = 6) -> bytes:
    """The kind is pdf, svg or png."""
    width, height = chart.width + 2 * margin, chart.height + 2 * margin
    with _ONE_AT_A_TIME, matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `without_glyphs` tells of those.
        figure = Figure(figsize=(width / POINTS_AN_INCH, height / POINTS_AN_INCH))
        from_top_left = Affine2D().translate(margin, margin - height).scale(1 / width, -1 / height)
        place = from_top_left + figure.transFigure
        for part in chart.parts:
            if isinstance(part, Text):
                figure.text(*part.baseline, part.words, transform=place, **_lettering(part))
            else:
                figure.add_artist(PathPatch(_path(part), transform=place, **_paint(part)))
        written, undated = io.BytesIO(), {"Date": None} if kind == "svg" else None
        figure.savefig(written, format=kind, dpi=DOTS_AN_INCH, metadata=undated)
    return written.getvalue()


def without_glyphs(chart: Canvas) -> set[str]:
    characters = {each for part in chart.parts if isinstance(part, Text) for each in part.words}
    with _ONE_AT_A_TIME:
        return {each for each in characters if not _family_with(each)}


def _lettering(text: Text) -> dict[str, Any]:
    others = sorted({_family_with(each) or FAMILY for each in text.words} - {FAMILY})
    # A reader of the SVG may lack our typeface.
    families = [FAMILY, *others, "sans-serif"]
    return {
        "font": FontProperties(family=families, size=text.size, weight=600 if text.bold else 400),
        "color": BLACK,
        "ha": ALIGNMENTS[text.anchor],
        "va": "baseline",
        "rotation": 90 * text.upright,
        "rotation_mode": "anchor",
        "parse_math": False,
        "usetex": False,
    }


@lru_cache(maxsize=4096)
def _family_with(character: str) -> str | None:
    has_it = (name for name, file in _families() if get_font(file).get_char_index(ord(character)))
    return next(has_it, None)


@cache
def _families() -> list[tuple[str, str]]:
    """Ours, then the one that comes with matplotlib, and then the machine's."""
    for file in FONT_FILES.values():
        fontManager.addfont(file)
    plain = {
        each.name: each.fname
        for each in fontManager.ttflist
        if (each.style, each.weight) == ("normal", 400) and not each.name.startswith("Last Resort")
    }
    return sorted(plain.items(), key=lambda e: (e[0] != FAMILY, e[0] != "DejaVu Sans", e[0]))


def _path(shapes: Shapes) -> Path:
    outlines = (
        Path.circle(*each)
        if isinstance(each, Circle)
        else Path([*each, each[0]], closed=True)
        if shapes.is_filled
        else Path(each)
        for each in shapes.outlines
    )
    return Path.make_compound_path(*outlines)


def _paint(shapes: Shapes) -> dict[str, Any]:
    pen = shapes.pen or Pen("none")
    line = {"ec": pen.colour, "lw": pen.width, "ls": (0, pen.dashes or None), "joinstyle": "round"}
    return {"fc": shapes.fill, **line}
