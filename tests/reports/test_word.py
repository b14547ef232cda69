"""A report as a Word file."""

import hashlib
import io
import re
import stat
import zipfile
from typing import get_args

import docx
import pytest
from PIL import Image

from rose_monitor.charts.canvas import Canvas
from rose_monitor.reports.document import Block, Figure, Paragraph, Section
from rose_monitor.reports.rendering.pages import to_html
from rose_monitor.reports.rendering.word import to_docx
from rose_monitor.wording.blanks import to_fill
from tests.reports.reading import words
from tests.support.documents import (
    chart,
    document,
    doses_table,
    every_block,
    flow,
    long_document,
    word_text,
)
from tests.support.protocols import TOXICITY


def opened(made, paper="a4"):
    return docx.Document(io.BytesIO(to_docx(made, paper)[0]))


def of(*blocks):
    return opened(document(Section("Results", [*blocks])))


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def test_both_renderers_draw_every_kind_of_block():
    blocks = every_block(lambda kind: f"Drawn{kind}")
    assert {type(each) for each in blocks} == set(get_args(Block))
    made = document(Section("All", blocks))
    for shown in (to_html(made, "a4").decode(), word_text(to_docx(made, "a4")[0])):
        assert [kind for kind in get_args(Block) if f"Drawn{kind.__name__}" not in shown] == []


def test_users_text_stays_text_even_where_xml_forbids_it():
    typed = '</w:t><b>&amp; "{{ 7*7 }}" $x$ \x00\x0b\ud800\uffff.'
    names = dict.fromkeys(("trial", "title", "name", "dateline"), typed)
    made = document(Section(typed, every_block(lambda kind: typed)), **names)
    shown = word_text(to_docx(made, "a4")[0])
    # Eight blocks, the flow's four boxes, a heading, four at the top and three in the margins.
    assert shown.count('</w:t><b>&amp; "{{ 7*7 }}" $x$ ����.') == 20


def test_every_style_that_is_used_is_defined():
    made = long_document()
    made.sections.append(Section("All", [*every_block(to_fill), doses_table(4)], lead="Lead"))
    with zipfile.ZipFile(io.BytesIO(to_docx(made, "a4")[0])) as package:
        xml = "".join(package.read(e).decode() for e in package.namelist() if e.endswith(".xml"))
    used = set(re.findall(r'<w:(?:[pr]|tbl)Style w:val="(\w+)"', xml))
    assert {"ToComplete", "TightTable", "TOC2"} < used <= set(re.findall(r'styleId="(\w+)"', xml))


def test_the_contents_are_a_field_whose_links_reach_real_headings():
    file = opened(long_document())
    body = file.element.body
    headings = [(e.style.name, e.text) for e in file.paragraphs if e.style.name[:7] == "Heading"]
    assert headings[:3] == [("Heading 1", "Topic A"), ("Heading 2", "Listed"), ("Heading 3", "P1")]
    assert body.xpath("//w:instrText/text()")[0].split()[0] == "TOC"
    links = body.xpath("//w:hyperlink/@w:anchor")
    assert len(set(links)) == 16
    assert links == body.xpath("//w:bookmarkStart/@w:name")
    marks = body.xpath("//w:fldChar/@w:fldCharType")
    assert marks.count("begin") == marks.count("end") == 17


def test_a_table_has_a_numbered_caption_and_header_rows_that_repeat():
    file = of(doses_table(2, cell="7", rows=1), doses_table(2))
    assert cells(file.tables[0]) == [
        ["", *["Dose 1 (N = 127)"] * 2, *["Dose 2 (N = 127)"] * 2],
        ["Term", "Any", "Grade 3+", "Any", "Grade 3+"],
        ["Blood"] * 5,
        ["Thrombocytopenia 0", "7", "7", "7", "7"],
    ]
    repeats = [bool(row._tr.xpath("w:trPr/w:tblHeader")) for row in file.tables[0].rows]
    assert repeats == [True, True, False, False]
    captions = [each.text for each in file.paragraphs if each.style.name == "Caption"]
    assert captions == ["Table 1. By dose", "Table 2. By dose"]


def test_the_flow_has_a_box_for_each_dose():
    boxes = [each for each in cells(of(flow(3)).tables[0])[2] if each]
    assert boxes == ["Allocation", "Treated: 20", "Treated: 21", "Treated: 22"]


def test_a_chart_is_drawn_where_its_svg_has_it_and_fits_the_page():
    canvas = Canvas(360, 720)
    canvas.boxes([((0, 0), (180, 72))], "#ff0000")
    file = of(Figure("Tall", canvas.svg()))
    (shape,), page = file.inline_shapes, file.sections[0]
    assert shape.height < page.page_height - page.top_margin - page.bottom_margin
    assert shape.height / shape.width == pytest.approx(2)
    (part,) = file.part.package.image_parts
    picture = Image.open(io.BytesIO(part.blob)).convert("RGB")
    assert picture.size == (1000, 2000)
    colours = [picture.getpixel(at) for at in ((495, 195), (505, 195), (495, 205))]
    assert colours == [(255, 0, 0), (255, 255, 255), (255, 255, 255)]


def test_a_character_that_a_chart_cannot_draw_is_told_of():
    made = document(Section("Events", [Figure("Terms", chart("Rash \U0010fffd"))]))
    content, (warning,) = to_docx(made, "a4")
    assert "glyph for \U0010fffd (U+10FFFD)." in warning
    assert "want of a font: U+10FFFD." in word_text(content)


@pytest.mark.parametrize(
    ("state", "banner", "paper", "inches"),
    [
        ({"closed": True}, "CLOSED", "a4", (8.27, 11.69)),
        ({"closed": False}, "OPEN", "letter", (8.5, 11)),
        ({"closed": False, "is_shell": True}, "SIMULATED", "a4", (8.27, 11.69)),
    ],
)
def test_every_page_has_the_banner_and_its_number(state, banner, paper, inches):
    (page,) = opened(document(front=[Paragraph("Text")], **state), paper).sections
    assert page.header.paragraphs[0].text.split()[0] == banner
    assert not page.different_first_page_header_footer
    assert page.footer.part.element.xpath("//w:instrText/text()") == [" PAGE ", " NUMPAGES "]
    assert (page.page_width.inches, page.page_height.inches) == pytest.approx(inches, abs=0.01)


@pytest.mark.slow
def test_a_closed_file_has_the_pages_words_and_is_private_logged_and_bare(new_trial):
    trial = new_trial(toxicity=TOXICITY).add("PD PD", "PR PR")
    trial.look("interim")
    page = re.sub(r"(?s)<svg.*?</svg>", "", trial.html("interim", closed=True))
    written = trial.report("interim", "closed.DOCX", closed=True)
    assert trial.audit()[-1].new == "(closed)"
    content, entry = (
        written.path.read_bytes(),
        [e for e in trial.audit(closed=True) if e.action == "report"][-1],
    )
    # The audit head and the time differ, and Word puts in the headings' numbers.
    text = words(re.sub(r"\b[0-9a-f]{64}\b|\S+Z,|<h2>\d+\.", " ", page))
    assert set(re.findall(r"[\w%]+", text)) <= set(re.findall(r"[\w%]+", word_text(content)))
    assert (written.closed, stat.S_IMODE(written.path.stat().st_mode)) == (True, 0o600)
    assert entry.new == {"sha256": hashlib.sha256(content).hexdigest()}
    assert entry.subject == "closed interim look report, as closed.DOCX"
    with zipfile.ZipFile(written.path) as package:
        others = {name for name in package.namelist() if not name.startswith("word/")}
        properties = re.findall(r">([^<\s][^<]*)<", package.read("docProps/core.xml").decode())
    assert others == {"[Content_Types].xml", "_rels/.rels", "docProps/core.xml"}
    assert [each for each in properties if not each[0].isdigit()] == ["T: Interim look (CLOSED)"]
