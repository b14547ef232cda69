"""Right-to-left terms. Each expected order is worked out by hand from Unicode's algorithm."""

import io
import re

import docx
import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from pypdf.generic import ContentStream

from rose_monitor.charts.canvas import Canvas, Marker, Pen
from rose_monitor.reports.document import Figure, Section
from rose_monitor.reports.rendering.chart_files import chart_file
from rose_monitor.reports.rendering.pages import to_html, to_pdf
from rose_monitor.reports.rendering.word import to_docx
from rose_monitor.wording.scripts import stretches
from rose_monitor.wording.table import Table
from tests.support.documents import chart, document

ALEF, BET, GIMEL, BEH = "\u05d0", "\u05d1", "\u05d2", "\u0628"
MIXED = f"{ALEF}{BET} ALT 3 {GIMEL}"


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("Rash", [("Rash", False)]),
        ("Érythème", [("Érythème", False)]),
        (MIXED, [(f"{ALEF}{BET} ", True), ("ALT 3", False), (f" {GIMEL}", True)]),
        (f"Low, {BEH} {BEH}: 2", [("Low, ", False), (f"{BEH} {BEH}", True), (": 2", False)]),
        (f"(3) {BEH}", [(f"(3) {BEH}", True)]),
    ],
)
def test_text_is_cut_where_its_direction_changes(text, pieces):
    assert stretches(text) == pieces


def drawn_in_pdf(label):
    """The characters of a chart's one label, from the left, by the glyphs that the page shows."""
    made = document(Section("Events", [Figure("Terms", chart(label))]))
    reader = PdfReader(io.BytesIO(to_pdf(made, "a4")[0]))
    resources = reader.pages[0]["/Resources"]
    (group,) = resources["/XObject"].values()
    for operands, operator in ContentStream(group.get_object(), reader).operations:
        if operator == b"Tf":
            table = resources["/Font"][operands[0]]["/ToUnicode"].get_data().decode()
            letters = dict(re.findall(r"<(\w+)> <(\w+)>", table))
        elif operator == b"TJ":
            shown = b"".join(getattr(each, "original_bytes", b"") for each in operands[0]).hex()
            for glyph in re.findall("....", shown):
                yield bytes.fromhex(letters[glyph]).decode("utf-16-be"), glyph


@pytest.mark.slow
def test_a_pdfs_chart_orders_and_joins_the_letters():
    assert "".join(letter for letter, _ in drawn_in_pdf(MIXED)) == f"{GIMEL} ALT 3 {BET}{ALEF}"
    # This letter has one shape to begin a word, another within it, and a third to end it.
    assert len({glyph for _, glyph in drawn_in_pdf(BEH * 3)}) == 3


def test_words_picture_puts_the_first_word_on_the_right():
    def inked_widths(label):
        picture = chart_file(Canvas.from_svg(chart(label)), "png", margin=0)
        is_inked = (np.array(Image.open(io.BytesIO(picture)).convert("L"))[30:] < 128).any(axis=0)
        columns = np.flatnonzero(is_inked)
        return [len(each) for each in np.split(columns, np.flatnonzero(np.diff(columns) > 12) + 1)]

    left, middle, right = inked_widths(f"{BET * 9}    AA    {BET}")
    assert left < middle < right


def test_html_and_word_are_told_a_terms_direction():
    table = Table("Terms", ("Term", "N"), [(MIXED, "1")])
    made = document(Section("Events", [table, Figure("Terms", chart(MIXED, "Rash"))]))
    page = to_html(made, "a4").decode()
    assert all(e in page for e in (f'dir="rtl">{MIXED}<', f">\u2067{MIXED}\u2069<", ">Rash<"))
    (cell,) = docx.Document(io.BytesIO(to_docx(made, "a4")[0])).tables[0].cell(1, 0).paragraphs
    assert cell._p.xpath("w:pPr/w:bidi")
    assert [bool(run.font.rtl) for run in cell.runs] == [True, False, True]


def test_a_chart_is_read_back_from_its_svg():
    canvas = Canvas(200, 80)
    canvas.lines([[(-1.5, 2), (3, 4), (5, 6)], [(7, 8), (9, 10)]], Pen("#123456", 2, (3, 1.5)))
    canvas.boxes([((1, 2), (3, 4))], "#abcdef")
    canvas.marks([(10, 20), (30, 40)], Marker("circle", radius=2))
    canvas.text((5, 6), MIXED, "end", 9, bold=True)
    canvas.text((7, 8), "<&>", size=6, upright=True)
    read = Canvas.from_svg(canvas.svg())
    assert (read.width, read.height, read.parts) == (200, 80, canvas.parts)
