"""What a page is made of, in reading order. The templates know these and nothing of trials."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

from rose_monitor.notices import Notice
from rose_monitor.reports.document import Facts, Items, Paragraph
from rose_monitor.wording.table import Table


class Link(str):
    """Text that leads somewhere. It may stand wherever text does."""

    href: str

    def __new__(cls, text: str, href: str = "") -> Self:
        link = super().__new__(cls, text)
        link.href = href
        return link


class Button(Link):
    """In a table's cell: one click sends an empty form to its address."""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Links:
    links: Sequence[Link]
    style: Literal["actions", "list", "fetch"] = "actions"
    """With `fetch`, the browser follows the first by itself."""


@dataclass(frozen=True)
class Code:
    """Text to copy exactly."""

    text: str


@dataclass(frozen=True)
class Picture:
    description: str
    data_url: str


@dataclass(frozen=True)
class Chart:
    caption: str
    description: str
    """What it shows, for someone who cannot see it."""
    svg: Callable[[float, float], str]
    """Draws it at a width and a height. A phone gets a narrower one, whose text stays legible."""


@dataclass(frozen=True)
class Field:
    name: str
    label: str = ""
    kind: Literal[
        "text", "textarea", "code", "password", "choice", "select", "checkbox", "file", "hidden"
    ] = "text"
    hint: str = ""
    value: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    """What each is sent as, and what it is shown as."""
    optional: bool = False
    autocomplete: str = "off"
    check: Callable[[str], object] | None = None
    """Refuses a value that is wrong whatever the other boxes say. It is asked only once the form
    has been refused, so that the page can list every problem."""
    stands_in_for: Sequence[str] = ()
    """Boxes that are not needed if this one is filled in."""


@dataclass(frozen=True)
class Form:
    button: str
    fields: Sequence[Field] = ()
    action: str = ""
    method: Literal["get", "post"] = "post"
    second: str = ""
    """The words on a second button, such as one that returns from a check page to its form."""
    error: Notice | None = None
    is_grave: bool = False
    """For what cannot simply be undone."""


Block = (
    Paragraph | str | Heading | Items | Facts | Table | Links | Code | Picture | Chart | Form | None
)


def warning_box(notices: Sequence[str], heading: str = "Warnings") -> Items | None:
    return Items(list(notices), heading, "warnings") if notices else None
