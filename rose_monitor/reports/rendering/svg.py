"""Makes matplotlib's SVG fit to stand inside a page."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, tostring

from rose_monitor.charts.canvas import FONT


def inline(svg: bytes) -> str:
    """Without style sheets, repeated IDs or idle groups, which disturb the page and slow it."""
    (root,) = _simplified(fromstring(svg))
    root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "stroke-linejoin": "round"}
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _simplified(element: Element) -> Iterator[Element]:
    tag = _local(element.tag)
    attributes = {_local(name): value for name, value in element.attrib.items()}
    for declaration in filter(str.strip, attributes.pop("style", "").split(";")):
        name, _, value = declaration.partition(":")
        attributes[name.strip()] = FONT if name.strip() == "font-family" else value.strip()
    children = [kept for child in element for kept in _simplified(child)]
    if tag == "g" and attributes.keys() <= {"id"}:
        yield from children
    elif tag not in ("style", "metadata"):
        simplified = Element(tag, attributes)
        simplified.text = element.text if tag == "text" else None
        simplified.extend(children)
        yield simplified


def _local(name: str) -> str:
    return name.rpartition("}")[2]
