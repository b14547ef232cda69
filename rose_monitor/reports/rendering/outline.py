"""Which of a document's sections and subheadings are printed, and their numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise

from rose_monitor.reports.document import Block, Document, Paragraph, Section, Subheading

FEWEST_IN_CONTENTS = 16
"""A report with fewer headings is short enough to leaf through."""


@dataclass(frozen=True)
class Part:
    """A section as it is printed. Its heading and listed subheadings begin with their numbers."""

    heading: str
    blocks: list[Block]
    style: str

    @property
    def entries(self) -> list[tuple[int, str]]:
        """Its lines in the contents, each with its level."""
        listed = (e for e in self.blocks if isinstance(e, Subheading) and e.is_listed)
        return [(1, self.heading), *((2, each.text) for each in listed)]


def parts(document: Document) -> list[Part]:
    filled = [(each, blocks) for each in document.sections if (blocks := _printed(each))]
    return [
        Part(f"{number}. {section.heading}", [*_numbered(blocks, number)], section.style)
        for number, (section, blocks) in enumerate(filled, 1)
    ]


def contents(printed: list[Part]) -> list[tuple[int, str]]:
    entries = [entry for part in printed for entry in part.entries]
    return entries if len(entries) >= FEWEST_IN_CONTENTS else []


def anchor(heading: str) -> str:
    """A name for a link to a numbered heading. Word hides a bookmark that begins so."""
    return "_Toc" + heading.split()[0].rstrip(".").replace(".", "_")


def _printed(section: Section) -> list[Block]:
    blocks = [
        block
        for block, following in pairwise([*filter(None, section.blocks), None])
        if block
        and not (isinstance(block, Subheading) and isinstance(following, Subheading | None))
    ]
    return [Paragraph(section.lead, "lead"), *blocks] if blocks and section.lead else blocks


def _numbered(blocks: list[Block], section: int) -> Iterator[Block]:
    numbers = count(1)
    for block in blocks:
        if isinstance(block, Subheading) and block.is_listed:
            yield replace(block, text=f"{section}.{next(numbers)} {block.text}")
        else:
            yield block
