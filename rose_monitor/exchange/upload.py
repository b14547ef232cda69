"""A file that has no path, and what a person needs to know of it to say which column is which."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Outline:
    sheets: tuple[str, ...]
    sheet: str | None
    """The one that the rest describes."""
    columns: tuple[str, ...]
    samples: dict[str, tuple[str, ...]]
    """By column, its first few different values."""
    options: tuple[str, ...]
    """Of those that only some files and protocols have a use for, the ones that apply."""
    fields: dict[str, str]
    """Each that a person may choose a column for, with the one that would feed it, or nothing."""
    recognised: tuple[str, ...]
    """The fields that take a column unless they are told to take none."""
