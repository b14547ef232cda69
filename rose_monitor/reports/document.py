"""A report's parts, in reading order. The templates know these and nothing of trials."""

from collections.abc import Mapping
from dataclasses import dataclass

from rose_monitor.wording.table import Table


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"


@dataclass(frozen=True)
class Items:
    items: list[str]
    heading: str = ""
    style: str = "plain"


@dataclass(frozen=True)
class Facts:
    pairs: list[tuple[str, str]]
    style: str = "plain"


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: str


@dataclass(frozen=True)
class Form:
    """Boxes to tick, room to write, and lines to sign."""

    signatories: list[str]
    choices: tuple[str, ...] = ()


Block = Paragraph | Items | Facts | Figure | Form | Table


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: list[Block | None]
    """A block that is None is left out, and so is a section that has no other."""


@dataclass(frozen=True)
class Document:
    name: str
    trial: str
    title: str
    dateline: str
    closed: bool
    front: list[Block | None]
    sections: list[Section]


def facts(pairs: Mapping[str, object], style: str = "plain") -> Facts:
    return Facts([(name, str(value)) for name, value in pairs.items() if value is not None], style)
