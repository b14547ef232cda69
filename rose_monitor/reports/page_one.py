"""Whether a report's front fits on its first page, judged from the text before any layout."""

import re
from collections.abc import Sequence
from math import ceil

from rose_monitor.reports.document import Block, Figure, Items, Paragraph
from rose_monitor.wording.table import Table

# In points, on letter paper, which is the shorter. They follow report.css.
ROOM, HEADER = 670.0, 92.0
LINE, LETTERS_A_LINE = 13.8, 108


def fits(title: str, blocks: Sequence[Block | None]) -> bool:
    return HEADER + _text(title, 1.15) + sum(map(_height, blocks)) <= ROOM


def _height(block: Block | None) -> float:
    match block:
        case Paragraph(text, "headline"):
            return 27 + _text(text, 1.3)
        case Paragraph(text):
            return 6 + _text(text)
        case Items(items):
            return 34 + sum(4 + _text(each) for each in items)
        case Table():
            header = max(_text(each, share=0.25) for each in block.header)
            return (
                24
                + _text(block.caption)
                + header
                + 17.5 * len(block.rows)
                + _text(block.note, 0.82)
            )
        case Figure(_, svg):
            return 36 + float(re.findall(r'viewBox="[^"]* ([\d.]+)"', svg)[0])
    return 0


def _text(text: str, size: float = 1, share: float = 1) -> float:
    """Its height in type of this relative size, across this share of the page."""
    return LINE * size * ceil(len(text) * size / (LETTERS_A_LINE * share))
