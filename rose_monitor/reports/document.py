"""A report's parts, in reading order. The renderers know these and nothing of trials."""

from collections.abc import Mapping
from dataclasses import dataclass

from rose_monitor.notices import Action, Input, Notice, as_typed, command_line
from rose_monitor.wording.table import Table


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"
    heading: str = ""
    """A few words that run in before the text, in bold."""


@dataclass(frozen=True)
class Subheading:
    """It is bookmarked. One with nothing under it is left out."""

    text: str
    is_listed: bool = True
    """Whether it is numbered and in the contents. One for each patient, say, need not be."""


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
    note: str = ""


@dataclass(frozen=True)
class Forest:
    """A table with a strip of a plot beside each row, and the plot's axis beneath."""

    table: Table
    strips: list[str]
    axis: str


@dataclass(frozen=True)
class Flow:
    """One box that splits into two columns of boxes. A box is lines of words and counts."""

    caption: str
    top: dict[str, int]
    stages: dict[str, list[dict[str, int]]]
    note: str


@dataclass(frozen=True)
class Form:
    """Boxes to tick, room to write, and lines to sign."""

    signatories: list[str]
    choices: tuple[str, ...] = ()


Block = Subheading | Paragraph | Items | Facts | Figure | Forest | Flow | Form | Table


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: list[Block | None]
    """A block that is None is left out, and so is a section that has no other."""
    style: str = "plain"
    lead: str = ""
    """The section's finding, which opens it. It does not keep an empty section."""


@dataclass(frozen=True)
class Document:
    name: str
    trial: str
    title: str
    dateline: str
    closed: bool
    front: list[Block | None]
    sections: list[Section]
    is_shell: bool = False
    """Whether its patients are simulated."""
    is_crowded: bool = False
    """Whether the front needs smaller type to stay on one page."""
    readers: str | None = None
    """Who may read a closed one, if not only the board."""

    @property
    def banner(self) -> tuple[str, str]:
        """The word that is on every page, and who may read the document."""
        if self.is_shell:
            made_up = "Every patient and result in it is made up"
            return "SIMULATED", f"The board's closed report as it will look. {made_up}"
        if self.closed:
            return "CLOSED", self.readers or "For the data and safety monitoring board only"
        return "OPEN", "For investigators and the sponsor"

    @property
    def file_title(self) -> str:
        """Search tools and previews show it, so it has no result."""
        return f"{self.trial}: {self.name} ({self.banner[0]})"


def facts(pairs: Mapping[str, object], style: str = "plain") -> Facts:
    return Facts([(name, str(value)) for name, value in pairs.items() if value is not None], style)


def headed(texts: Mapping[str, str | None]) -> list[Paragraph]:
    return [Paragraph(text, heading=heading) for heading, text in texts.items() if text]


def prose(text: Table | str | None, style: str = "plain") -> Block | None:
    return Paragraph(text, style) if isinstance(text, str) else text


def warnings_box(warnings: list[str]) -> Items | None:
    def on_paper(term: Input | Action) -> str:
        return f"“{command_line(term)}”" if isinstance(term, Action) else as_typed(term)

    lines = [each.worded(on_paper) if isinstance(each, Notice) else each for each in warnings]
    return Items(lines, "Warnings", "warnings") if lines else None
