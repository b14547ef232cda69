"""What is on the page, and how the file is written."""

import builtins
import hashlib
import re
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from pypdf import PdfReader

from rose_monitor.reports.rendering import pages as render
from rose_monitor.wording.figures import beside, chance_beside
from tests.support.protocols import TOXICITY, fixed
from tests.support.trial import responses, text_of

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.slow
def test_destiny_lung02s_published_counts(rose):
    # The counts and intervals are published. That trial did not use ROSE: the design and rows are
    # illustrative, and the attained PCS is from a separate implementation.
    rose(f"register {EXAMPLES}/destiny-lung02.toml")
    rose(f"import DL02-EXAMPLE {EXAMPLES}/destiny-lung02.csv")
    rose("analyze DL02-EXAMPLE final")
    rose("report DL02-EXAMPLE final --closed -o final.pdf")
    first, *others = map(text_of, PdfReader("final.pdf").pages)
    for wanted in (
        "50/102 28/50",
        "39.0% to 59.1% 41.3% to 70.0%",
        "is 6.98 percentage points",
        "recommends the high dose (6.4 mg/kg)",
        "did not use ROSE",
    ):
        assert wanted in first
    assert "Attained 0.7097 0.7110" in " ".join(others)


@pytest.mark.slow
def test_a_crowded_report_keeps_its_answer_on_page_one(new_trial):
    title = "A very long title " * 11
    looks = [(2 * n, 2 * n, (6 - n) / 10) for n in range(1, 6)]
    trial = new_trial(trial={"id": "T", "title": title}, design=fixed(*looks), toxicity=TOXICITY)
    for number in range(1, 5):
        trial.add("PD PD", "PD PD").look("interim", look=number)
    trial.add("PD " * 20 + "-", "PR! " * 20).look(reason="Closed")
    trial.load("patient,site\n" + "".join(f"L{n},Site {n}\n" for n in range(1, 21)))
    pdf = trial.pdf("final", closed=True, paper="letter")
    pages = list(map(text_of, pdf.pages))
    for wanted in (
        title.strip(),
        "on grounds of toxicity",
        "0/28 20/28",
        "boundary of 10.00 points",
        "is too toxic",
        "have changed since",
        "not a test of superiority",
        "pending patient could not",
    ):
        assert wanted in pages[0]
    assert re.match(r"Contents 1. The doses side by side[. ]+3 ", pages[1])
    assert "Table 1." not in "".join(pages[1:])
    for number, page in enumerate(pages, 1):
        assert len(page) > 300 or "A blank is not known" in page  # A listing ends where it ends.
        assert re.search(
            rf"T CLOSED.*Cut-off \d{{4}}-\d\d-\d\d page {number} of {len(pages)}", page
        )
    listing = [page for page in pages if "non-responder no" in page or "responder yes" in page]
    assert len(listing) > 1
    assert all("Patient Site Enrolled Arm" in page for page in listing)
    assert pdf.metadata.title == "T: Final look (CLOSED)"
    assert pdf.outline[1][1].title == "1. The doses side by side"
    assert (pdf.pages[0].mediabox.width, pdf.pages[0].mediabox.height) == (612, 792)
    assert not any(page.images for page in pdf.pages)


def test_a_correction_leaves_a_reports_figures_as_they_were(trial):
    trial.add("PD PD", "PR PD").look("interim")

    def tables():
        page = trial.html("interim", closed=True)
        return re.findall(r'<table class="headed.*?</table>|<svg.*?</svg>', page, re.DOTALL)

    before = tables()
    trial.correct("H2", values={"response": "PR", "site": "Leeds"}, reason="Misread")
    trial.add("PR", enrolled="2025-01-02")
    assert len(before) > 5
    assert tables() == before


@pytest.mark.slow
def test_users_text_stays_text(new_trial):
    title, label = '<script>x</script> {{ 7*7 }} <img src="file:///none">', "$x$ <b>α₁é"
    trial = new_trial(
        trial={"id": 'T"}\\', "title": title}, arms={"low": label, "high": "2"}, toxicity=TOXICITY
    )
    trial.add("PD PD", "PD PD").look("interim")
    written = trial.report("interim", "report.pdf", closed=True)
    assert written.warnings == ()
    pages = list(map(text_of, PdfReader(written.path).pages))
    assert title in pages[0]
    assert all('T"}\\ CLOSED' in page for page in pages)
    page = trial.html("interim", closed=True)
    assert "Low dose, $x$ &lt;b&gt;α₁é</text>" in page
    assert not re.search("<script|<img|<b>α", page)
    assert label in "".join(pages)


def test_rendering_fetches_nothing(trial, monkeypatch):
    Path("secret.css").write_text("body::after { content: 'FETCHED' }")
    link, plain = (
        f'<link rel="stylesheet" href="{Path("secret.css").resolve().as_uri()}">',
        render._page,
    )
    monkeypatch.setattr(render, "_page", lambda *arguments: plain(*arguments) + link)
    assert "FETCHED" not in "".join(map(text_of, trial.pdf("status").pages))


@pytest.mark.slow
def test_a_character_with_no_glyph_gives_a_warning(new_trial):
    trial = new_trial(trial={"id": "T", "title": "Unassigned \U000e0fff\U0010fffd"})
    assert "U+10FFFD" in trial.report("status", "status.pdf").warnings[0]
    # pypdf cannot read the text of a font that has drawn a box, but it can the bookmarks.
    assert "Missing characters" in str(trial.pdf("status").outline)


@pytest.mark.parametrize("low", ["", "PR!"])
@pytest.mark.parametrize("closed", [False, True])
def test_a_trial_of_no_patients_or_one_has_no_empty_section(trial, low, closed):
    page = trial.add(low).html("status", closed=closed)
    assert f"{len(low.split())} of 8 planned patients" in page
    assert not re.search(r"</h2>\s*</section>|<tbody>\s*</tbody>|None|\bnan\b", page)


@pytest.mark.slow
def test_the_protocol_report(new_trial):
    trial = new_trial(design=fixed((20, 40, 0.1)), toxicity=TOXICITY)
    page = " ".join(map(text_of, trial.pdf("protocol").pages))
    # Against 1 of 20, the high dose needs more than (0.05 + 0.1) * 40 = 6 responders.
    for wanted in (
        trial.registered.fingerprint,
        "High dose needs 5 7 9",
        "stop the high arm",
        "Figure 2.",
        "statistics section",
        "Signature",
    ):
        assert wanted in page


@pytest.mark.slow
def test_past_500_patients_the_listing_gives_way(new_trial):
    trial = new_trial(design=fixed((250, 251, 0.1))).add(responses(9, 250), responses(9, 251))
    trial.look()
    page = trial.html("final", closed=True)
    assert "rose export" in page
    assert "<td>L1</td>" not in page


@pytest.mark.parametrize(
    ("difference", "boundary", "printed"),
    [
        ("1/10", "0.1", "0.1000"),
        ("1/18", "0.0556", "0.05556"),
        ("1/3", "0.3333", "0.33333"),
        ("-1/30000", "0", "-0.00003"),
        ("1/7", "0.142857", "0.1428571"),
    ],
)
def test_unequal_figures_never_print_as_equal(difference, boundary, printed):
    assert beside(Fraction(difference), Decimal(boundary)) == printed


def test_a_near_miss_does_not_print_as_its_target():
    assert chance_beside(0.69997, 0.7) == "0.69997"


def test_a_file_is_logged_by_its_hash_and_not_overwritten_unasked(trial):
    head = trial.head()
    content = trial.report("status", "status.html").path.read_bytes()
    assert trial.audit()[-1].new == {"sha256": hashlib.sha256(content).hexdigest()}
    assert head.encode() in content
    trial.refuses("--force", "report", "status", "status.html")
    trial.refuses("has not been held", "report", "final", "status.html", force=True)
    trial.refuses("must end in", "report", "status", "status.doc")
    trial.refuses("Cannot write", "report", "status", "missing/status.html")
    assert Path("status.html").read_bytes() == content
    assert not list(Path().glob(".rose-*"))


@pytest.mark.slow
def test_without_pango_a_pdf_says_what_to_install_and_html_works(trial, rose, monkeypatch):
    plain = builtins.__import__

    def failing(name, *arguments, **keywords):
        if name == "weasyprint":
            print("Advice of WeasyPrint's own")
            raise OSError("cannot load library")
        return plain(name, *arguments, **keywords)

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(builtins, "__import__", failing)
    result = rose(f"report T status -o status.pdf --db {trial.location}", code=1)
    assert all(word in result.stderr for word in ("Debian", "macOS", "Windows", ".html"))
    assert "Advice" not in result.output
    assert not [*Path().glob("*.pdf"), *Path().glob(".rose-*")]
    assert rose("demo").stdout.endswith("final-closed.html\n")
