"""Lines, boxes, marks and text on an SVG. Lengths are in points, from the top left."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

FONT = "Report Sans, sans-serif"
WIDTH, TEXT_SIZE = 482.0, 8.5
INK, GREY, PALE, FAINT, BLACK = "#1b3a57", "#6b7480", "#c3cbd5", "#e6e8eb", "#14181d"
Point = tuple[float, float]

# Outlines on a square from -1 to 1, each a list of strokes.
_SHAPES: dict[str, list[list[Point]]] = {
    "square": [[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)]],
    "triangle": [[(0, -1.1), (1.1, 0.9), (-1.1, 0.9)]],
    "diamond": [[(0, -1.2), (1.1, 0), (0, 1.2), (-1.1, 0)]],
    "arrow": [[(0.6, -0.9), (2.4, 0), (0.6, 0.9)]],
    "cross": [[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]],
    "tick": [[(0, -1.3), (0, 1.3)]],
}


@dataclass(frozen=True)
class Pen:
    colour: str = INK
    width: float = 1.2
    dashes: str = "none"


@dataclass(frozen=True)
class Marker:
    shape: str
    fill: str = INK
    radius: float = 2.6
    pen: Pen = Pen(INK, 0.9)


ARM_PENS = {"low": Pen(dashes="4 2.5"), "high": Pen(width=1.5)}
ARM_MARKERS = {"low": Marker("circle", "white", 2.4), "high": Marker("square", INK, 3.6)}


class Canvas:
    def __init__(self, width: float = WIDTH) -> None:
        self.width = width
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg")

    def lines(self, strokes: Iterable[Sequence[Point]], pen: Pen) -> None:
        self._path("".join(map(_through, strokes)), "none", pen)

    def boxes(self, corners: Iterable[tuple[Point, Point]], fill: str) -> None:
        outlines = ([(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for (x0, y0), (x1, y1) in corners)
        self._path("".join(f"{_through(each)}Z" for each in outlines), fill, None)

    def marks(self, points: Iterable[Point], marker: Marker) -> None:
        outlines = (_outline(marker, *point) for point in points)
        self._path("".join(outlines), marker.fill, marker.pen)

    def text(
        self,
        at: Point,
        words: str,
        anchor: str = "start",
        size: float = TEXT_SIZE,
        *,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        """`at` is level with the middle of the letters. Upright text reads upwards."""
        style = {"font-family": FONT, "font-size": f"{size:g}", "text-anchor": anchor}
        style |= {"fill": BLACK} | ({"font-weight": "600"} if bold else {})
        if upright:
            style["transform"] = f"rotate(-90 {at[0]:.1f} {at[1]:.1f})"
        place = {"x": f"{at[0]:.1f}", "y": f"{at[1] + size / 3:.1f}"}
        SubElement(self._root, "text", place | style).text = words

    def svg(self, height: float) -> str:
        self._root.set("viewBox", f"0 0 {self.width:g} {height:.1f}")
        return tostring(self._root, encoding="unicode", short_empty_elements=False)

    def _path(self, outline: str, fill: str, pen: Pen | None) -> None:
        # One element for all the shapes of a kind: the PDF's cost goes by elements.
        if not outline:
            return
        path = SubElement(self._root, "path", d=outline, fill=fill)
        if pen:
            path.attrib |= {"stroke": pen.colour, "stroke-width": f"{pen.width:g}"}
            path.attrib |= {"stroke-dasharray": pen.dashes} if pen.dashes != "none" else {}


def text_width(words: str, size: float = TEXT_SIZE) -> float:
    """A generous guess, since only the page knows its fonts."""
    return size * sum(
        1.0 if ord(each) >= 0x2E80 else 0.62 if each.isupper() else 0.48 for each in words
    )


def shortened(words: str, room: float, size: float = TEXT_SIZE) -> str:
    """Cut in the middle, since labels that begin alike often differ at the end."""
    kept, text = len(words), words
    while kept > 2 and text_width(text, size) > room:
        kept -= 1
        text = f"{words[: kept - kept // 3]}…{words[len(words) - kept // 3 :]}"
    return text


def _through(points: Sequence[Point]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def _outline(marker: Marker, x: float, y: float) -> str:
    r = marker.radius
    if marker.shape == "circle":
        arc = f"A{r:.1f} {r:.1f} 0 1 0 "
        return f"M{x - r:.1f} {y:.1f}{arc}{x + r:.1f} {y:.1f}{arc}{x - r:.1f} {y:.1f}Z"
    return "".join(
        _through([(x + r * dx, y + r * dy) for dx, dy in stroke]) + "Z" * (len(stroke) > 2)
        for stroke in _SHAPES[marker.shape]
    )
