"""Made-up documents, for the tests of rendering."""

import io

import docx

from rose_monitor.charts.canvas import Canvas, Marker, Pen
from rose_monitor.reports.document import (
    Document,
    Figure,
    Flow,
    Forest,
    Form,
    Items,
    Paragraph,
    Section,
    Subheading,
    facts,
)
from rose_monitor.wording.table import Table, heading_row


def document(*sections, front=(), closed=True, **more):
    names = {"name": "Final look", "trial": "T", "title": "Made up", "dateline": "Cut-off 2025"}
    return Document(closed=closed, front=[*front], sections=[*sections], **(names | more))


def chart(*labels, width=482, height=40):
    canvas = Canvas(width, height)
    canvas.lines([[(5, 5), (width - 5, 5)]], Pen())
    canvas.marks([(width / 2, 5)], Marker("circle"))
    for place, label in enumerate(labels):
        canvas.text((width / 2, 16 + 14 * place), label, "middle")
    return canvas.svg()


def doses_table(doses, each=("Any", "Grade 3+"), cell="112/127 (88.2%)", rows=3):
    header = ("Term", *each * doses)
    body = [(f"Thrombocytopenia {n}", *[cell] * (len(header) - 1)) for n in range(rows)]
    spans = (("", 1), *((f"Dose {n + 1} (N = 127)", len(each)) for n in range(doses)))
    return Table("By dose", header, [heading_row("Blood", len(header)), *body], "Note", 1, spans)


def forest(doses=2, word="Response"):
    header = ("", *(f"Dose {n + 1}, 100 mg" for n in range(doses)), "Difference (95% CI)")
    rows = [
        heading_row("Activity", len(header)),
        (word, *["12/27 (44.4%)"] * doses, "+13.4 (−11.2 to 35.9)"),
    ]
    strips = ["", chart(width=106, height=12)]
    return Forest(Table("Side by side", header, rows), strips, chart("0", width=106, height=27))


def flow(doses=2, word="Treated"):
    stages = {stage: [{word: 20 + n} for n in range(doses)] for stage in ("Allocation", "Analysis")}
    return Flow("Patients", {"Randomized": 99}, stages, "Note")


def every_block(word):
    """One of each kind, with the word that `word` gives for the kind's name."""
    return [
        Subheading(word("Subheading")),
        Paragraph(word("Paragraph")),
        Items([word("Items")], "Warnings", "warnings"),
        facts({"Name": word("Facts")}),
        Figure(word("Figure"), chart(word("Label")), "Note"),
        forest(word=word("Forest")),
        flow(word=word("Flow")),
        Form([word("Form")], ("Continue",)),
        Table("Caption", ("Name", "N"), [(word("Table"), "1")]),
    ]


def long_document(**more):
    """Sections 1 to 8 each take a page, and have a listed subheading and an unlisted one."""
    blocks = [Subheading("Listed"), Paragraph("Text"), Subheading("P1", False), Paragraph("Text")]
    sections = (Section(f"Topic {n}", blocks, "new-page") for n in "ABCDEFGH")
    return document(*sections, front=[Paragraph("The answer", "headline")], **more)


def word_text(content):
    """A Word file's paragraphs, with those of its tables and margins."""
    file = docx.Document(io.BytesIO(content))
    (page,) = file.sections
    parts = file.element, page.header.part.element, page.footer.part.element
    return "\n".join(each.text for part in parts for each in part.xpath("//w:p"))
