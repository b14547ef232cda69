"""A table of text, for any front end to lay out."""

from collections.abc import Sequence
from dataclasses import dataclass

Row = tuple[str, ...]
INDENT = "  "
"""Begins a row that details the one above it."""


@dataclass(frozen=True)
class Table:
    caption: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str = ""
    text_columns: int = 1
    """How many leading columns hold words. The rest hold figures, and align right."""
    spans: tuple[tuple[str, int], ...] = ()
    """Headings above the header, each with the number of columns that it covers."""


Part = str | Table | None
"""A paragraph or a table. None is left out."""


def heading_row(text: str, columns: int) -> Row:
    return (text, *[""] * (columns - 1))


def is_heading(row: Row) -> bool:
    return len(row) > 1 and not any(row[1:])


def is_indented(row: Row) -> bool:
    return row[0].startswith(INDENT)


def sentences(*parts: str | None) -> str:
    """Those that there are, as a paragraph."""
    return " ".join(filter(None, parts))


def paired_rows(
    labels: tuple[str, str], pairs: Sequence[tuple[str, str]], width: int
) -> list[tuple[str, ...]]:
    """A long two-column table turned on its side, and folded to fit a page."""
    width = min(width, len(pairs))
    padded = [*pairs, *[("", "")] * (-len(pairs) % width)]
    return [
        (label, *(pair[side] for pair in padded[start : start + width]))
        for start in range(0, len(padded), width)
        for side, label in enumerate(labels)
    ]
