"""Lines, boxes, marks and text, and their SVG. Lengths are in points, from the top left."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self
from xml.etree.ElementTree import Element, fromstring, tostring

from rose_monitor.wording.scripts import is_right_to_left, legible

FONT = "Report Sans, sans-serif"
WIDTH, TEXT_SIZE = 482.0, 8.5
INK, GREY, PALE, FAINT, BLACK = "#1b3a57", "#6b7480", "#c3cbd5", "#e6e8eb", "#14181d"
LEFTWARD, END = "\N{RIGHT-TO-LEFT ISOLATE}", "\N{POP DIRECTIONAL ISOLATE}"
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
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Marker:
    shape: str
    fill: str = INK
    radius: float = 2.6
    pen: Pen = Pen(INK, 0.9)


class Circle(NamedTuple):
    centre: Point
    radius: float


@dataclass(frozen=True)
class Shapes:
    """All those of a kind are one element, since a PDF's cost goes by elements."""

    outlines: Sequence[Sequence[Point] | Circle]
    fill: str
    pen: Pen | None

    @property
    def is_filled(self) -> bool:
        return self.fill != "none"

    def element(self) -> Element:
        steps = "".join(_steps(each, self.is_filled) for each in self.outlines)
        path = Element("path", d=steps, fill=self.fill)
        if pen := self.pen:
            path.attrib |= {"stroke": pen.colour, "stroke-width": f"{pen.width:g}"}
            if pen.dashes:
                path.set("stroke-dasharray", " ".join(map(str, pen.dashes)))
        return path

    @classmethod
    def from_element(cls, path: Element) -> Self:
        pen = None
        if colour := path.get("stroke"):
            dashes = _numbers(path.get("stroke-dasharray", ""))
            pen = Pen(colour, float(path.attrib["stroke-width"]), dashes)
        outlines = [_outline(steps) for steps in path.attrib["d"].split("M") if steps]
        return cls(outlines, path.attrib["fill"], pen)


@dataclass(frozen=True)
class Text:
    at: Point
    words: str
    anchor: str
    size: float
    bold: bool
    upright: bool

    @property
    def baseline(self) -> Point:
        (x, y), drop = self.at, self.size / 3
        return (x + drop, y) if self.upright else (x, y + drop)

    def element(self) -> Element:
        x, y = self.at
        text = Element("text", x=f"{x:.1f}", y=f"{y + self.size / 3:.1f}")
        text.attrib |= {"font-size": f"{self.size:g}", "text-anchor": self.anchor}
        if self.bold:
            text.set("font-weight", "600")
        if self.upright:
            text.set("transform", f"rotate(-90 {x:.1f} {y:.1f})")
        text.text = self.isolated
        return text

    @property
    def isolated(self) -> str:
        """Marked with its direction, which otherwise would be that of the page around it."""
        return f"{LEFTWARD}{self.words}{END}" if is_right_to_left(self.words) else self.words

    @classmethod
    def from_element(cls, text: Element) -> Self:
        x, y, size = (float(text.attrib[name]) for name in ("x", "y", "font-size"))
        words = (text.text or "").removeprefix(LEFTWARD).removesuffix(END)
        is_bold, is_upright = "font-weight" in text.attrib, "transform" in text.attrib
        return cls((x, y - size / 3), words, text.attrib["text-anchor"], size, is_bold, is_upright)


class Canvas:
    def __init__(self, width: float = WIDTH, height: float = 0) -> None:
        """A chart with a legend gets its height from that."""
        self.width, self.height = width, height
        self.parts: list[Shapes | Text] = []

    def lines(self, strokes: Iterable[Sequence[Point]], pen: Pen) -> None:
        self._add(Shapes(list(strokes), "none", pen))

    def boxes(self, corners: Iterable[tuple[Point, Point]], fill: str) -> None:
        outlines = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for (x0, y0), (x1, y1) in corners]
        self._add(Shapes(outlines, fill, None))

    def marks(self, points: Iterable[Point], marker: Marker) -> None:
        outlines = [each for point in points for each in _outlines(marker, *point)]
        self._add(Shapes(outlines, marker.fill, marker.pen))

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
        self.parts.append(Text(at, legible(words), anchor, size, bold, upright))

    def svg(self) -> str:
        """Its text is escaped. It has no styles, which the pages' security policy would refuse."""
        box = f"0 0 {self.width:g} {self.height:.1f}"
        root = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=box, fill=BLACK)
        root.set("font-family", FONT)  # Once, since a PDF's cost goes by attributes too.
        root.extend([part.element() for part in self.parts])
        return tostring(root, encoding="unicode", short_empty_elements=False)

    @classmethod
    def from_svg(cls, svg: str) -> Self:
        """The chart that `svg` wrote, for a renderer that draws it some other way."""
        root = fromstring(svg)
        canvas = cls(*_numbers(root.attrib["viewBox"])[2:])
        canvas.parts = [(Shapes if "d" in e.attrib else Text).from_element(e) for e in root]
        return canvas

    def _add(self, shapes: Shapes) -> None:
        if shapes.outlines:
            self.parts.append(shapes)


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


def _outlines(marker: Marker, x: float, y: float) -> Sequence[Sequence[Point] | Circle]:
    r = marker.radius
    if marker.shape == "circle":
        return [Circle((x, y), r)]
    return [[(x + r * dx, y + r * dy) for dx, dy in stroke] for stroke in _SHAPES[marker.shape]]


def _steps(outline: Sequence[Point] | Circle, is_filled: bool) -> str:
    if isinstance(outline, Circle):
        (x, y), r = outline
        arc = f"A{r:.1f} {r:.1f} 0 1 0 "
        return f"M{x - r:.1f} {y:.1f}{arc}{x + r:.1f} {y:.1f}{arc}{x - r:.1f} {y:.1f}Z"
    end = "Z" if is_filled and len(outline) > 2 else ""
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in outline) + end


def _outline(steps: str) -> Sequence[Point] | Circle:
    numbers = _numbers(steps)
    if "A" in steps:
        left, y, radius, *_ = numbers
        return Circle((left + radius, y), radius)
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(map(float, re.findall(r"-?[\d.]+", text)))
