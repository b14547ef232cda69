"""Contents, headings, blanks, and tables of many doses."""

import io
import re

import pytest
from pypdf import PdfReader

from rose_monitor.reports.document import Items, Paragraph, Section, Subheading, facts, headed
from rose_monitor.reports.rendering.pages import to_html, to_pdf
from rose_monitor.wording.blanks import to_fill
from rose_monitor.wording.table import Table
from tests.reports.reading import words
from tests.support.documents import document, doses_table, forest, long_document
from tests.support.trial import text_of


def html(*sections):
    return to_html(document(*sections), "a4").decode().split("</header>")[1].split("</main>")[0]


def pdf(made):
    return PdfReader(io.BytesIO(to_pdf(made, "a4")[0]))


@pytest.mark.slow
def test_the_contents_follow_page_one_and_give_each_headings_page():
    read = pdf(long_document())
    first, contents, *rest = map(text_of, read.pages)
    assert "Contents" not in first
    assert len(rest) == 8
    found = re.findall(r"(\d\.\d? (?:Topic .|Listed|P1)) ?[. ]+(\d+)", contents)
    assert found == [
        (heading, str(n + 2))
        for n, topic in enumerate("ABCDEFGH", 1)
        for heading in (f"{n}. Topic {topic}", f"{n}.1 Listed")
    ]
    _, section, below = read.outline[1][:3]
    assert (section.title, read.get_destination_page_number(section)) == ("1. Topic A", 2)
    assert [each.title for each in below] == ["1.1 Listed", "P1"]


def test_each_link_in_the_contents_leads_to_its_heading():
    page = to_html(long_document(), "a4").decode()
    links = re.findall(r'href="#(\w+)">(.*?)</a>', page)
    assert len(links) == 16
    for name, heading in links:
        assert re.findall(rf'id="{name}">\s*(?:<h2>)?(.*?)<', page) == [heading]


def test_what_has_nothing_under_it_is_left_out_and_takes_no_number():
    blocks = [Subheading("Gone"), None, Subheading("Kept"), Paragraph("Text"), Subheading("Last")]
    page = html(
        Section("Empty", [Subheading("Gone"), None], lead="Nothing."),
        Section("Full", [*blocks], lead="Seven responded."),
    )
    assert words(page) == "1. Full Seven responded. 1.1 Kept Text"


def test_a_paragraphs_heading_runs_in():
    page = html(Section("Methods", [*headed({"Intervals": "Exact.", "Curves": None})]))
    assert "<b>Intervals.</b> Exact." in page
    assert "Curves" not in page


def test_a_blank_is_marked_wherever_it_is_and_stays_text():
    text = f"<i> {to_fill('<who>')} chairs."
    blocks = [Paragraph(text), Items([text]), facts({"A": text}), Table("", (), [(text,)], text)]
    marked = "&lt;i&gt; <mark>[Sponsor to complete: &lt;who&gt;]</mark> chairs."
    assert html(Section("Charter", blocks)).count(marked) == 5


@pytest.mark.parametrize(
    ("block", "word", "times"),
    [
        (doses_table(4), "112/127", 24),
        (doses_table(4, ("1", "2", "3", "4", "5", "Any"), "112"), "112", 72),
        (forest(4), "(44.4%)", 4),
    ],
)
def test_four_doses_fit_the_page_with_no_figure_broken(block, word, times):
    page = pdf(document(Section("Wide", [block]))).pages[0]
    assert page.extract_text().split().count(word) == times
