"""A document as a Word file.

python-docx keeps the package. Templates fill its parts, since its objects are slow in long tables.
"""

import io
from dataclasses import dataclass
from itertools import count
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.shared import Length, Mm

from rose_monitor.charts.canvas import Canvas
from rose_monitor.notices import Notice
from rose_monitor.reports.document import Document
from rose_monitor.reports.rendering.markup import filled
from rose_monitor.reports.rendering.typeface import missing_note, missing_notice
from rose_monitor.wording.scripts import legible

SIZES = {"a4": (Mm(210), Mm(297)), "letter": (Mm(215.9), Mm(279.4))}
MARGIN, FOR_A_CAPTION = Mm(20), Mm(35)
NEEDED_PARTS = (
    RELATIONSHIP_TYPE.OFFICE_DOCUMENT,
    RELATIONSHIP_TYPE.STYLES,
    RELATIONSHIP_TYPE.NUMBERING,
    RELATIONSHIP_TYPE.SETTINGS,
)


@dataclass(frozen=True)
class Picture:
    relationship: str
    width: int
    height: int
    """In Word's own unit, the EMU."""


def to_docx(document: Document, paper: str) -> tuple[bytes, list[Notice]]:
    """The file, and a warning if some character in a chart had no glyph."""
    content, missing = _written(document, paper)
    if not missing:
        return content, []
    return _written(missing_note(document, missing), paper)[0], [missing_notice(missing)]


def _written(document: Document, paper: str) -> tuple[bytes, set[str]]:
    file, (width, height), missing = _blank_file(), SIZES[paper], set[str]()
    text_width = Length(width - 2 * MARGIN)

    def picture(svg: str, share: float = 100) -> Picture:
        """As wide as that share of the text, unless it would then be too tall for a page."""
        from rose_monitor.reports.rendering.chart_files import chart_file, without_glyphs

        chart = Canvas.from_svg(svg)
        missing.update(without_glyphs(chart))
        relationship, _ = file.part.get_or_add_image(io.BytesIO(chart_file(chart, "png", margin=0)))
        tallest = height - 2 * MARGIN - FOR_A_CAPTION
        scale = min(text_width * share / 100 / chart.width, tallest / chart.height)
        return Picture(relationship, round(scale * chart.width), round(scale * chart.height))

    helpers = {"picture": picture, "text_width": text_width.twips, "next_id": count(1).__next__}

    def children(name: str) -> list[Any]:
        return list(parse_xml(legible(filled(f"word/{name}.xml", document, **helpers))))

    page = file.sections[0]
    page.page_width, page.page_height = width, height
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = MARGIN
    page.header_distance = page.footer_distance = Mm(10)
    file.styles.element[:] = children("styles")
    file.settings.element[:] = children("settings")
    file.part.numbering_part.element[:] = children("numbering")
    page.header.part.element[:], page.footer.part.element[:] = ([e] for e in children("margins"))
    file.element.body[:-1] = children("body")  # The last child is the page's layout.
    file.core_properties.title = legible(document.file_title)[:255]
    file.core_properties.last_modified_by = ""
    written = io.BytesIO()
    file.save(written)
    return written.getvalue(), missing


def _blank_file() -> Any:
    """Without the thumbnail, author and other leavings of the library's own first document."""
    file = docx.Document()
    for relationships in (file.part.package.rels, file.part.rels):
        for key in [key for key, e in relationships.items() if e.reltype not in NEEDED_PARTS]:
            del relationships[key]
    return file
