"""The manual: its commands run as they are written, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.support.trial import text_of

ROOT = Path(__file__).resolve().parents[2]
MANUAL = sorted(ROOT.glob("docs/**/*.md"))
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *MANUAL]
FENCE = re.compile(r"```(\w*)\n(.*?)```", re.DOTALL)


def blocks_of(text):
    """Each fenced block's language and lines."""
    return [(kind, body.replace("\\\n", "").splitlines()) for kind, body in FENCE.findall(text)]


def links_of(page):
    """Each link or picture that is not on the web, as a file and an anchor."""
    prose = FENCE.sub("", page.read_text())
    for link in re.findall(r'(?:\]\(|src=")([^):"]+)[)"]', prose):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows(rose):
    shutil.copytree(ROOT / "examples", "examples")
    printed = ""
    for kind, lines in blocks_of((ROOT / "docs/tutorial.md").read_text()):
        if kind == "sh":
            printed = "".join(rose(line.removeprefix("rose ")).output for line in lines)
        else:
            assert [line for line in lines if line not in printed] == []
    # Counted from the example files: 3 and 4 of 14, then 6 and 8 of 27, and 2/27 > 0.0651.
    interim, final = (
        text_of(PdfReader(f"{name}-closed.pdf").pages[0]) for name in ("interim", "final")
    )
    assert ("3/14 4/14" in interim, "recommends continuing" in interim) == (True, True)
    assert ("6/27 8/27" in final, "recommends the high dose" in final) == (True, True)


@pytest.mark.slow
def test_the_example_with_all_the_evidence(rose):
    shutil.copytree(ROOT / "examples", "examples")
    section = (ROOT / "examples" / "README.md").read_text().split("## All the evidence")[1]
    for line in blocks_of(section)[0][1]:
        rose(line.removeprefix("rose "))
    first, _, side_by_side, *_ = map(text_of, PdfReader("evidence.pdf").pages)
    # Counted from the example files.
    assert ("6/24 10/24" in first, "any cause 7/24 (29.2%) 4/24" in first) == (True, True)
    assert "Steady-state AUC" in side_by_side


@pytest.mark.slow
def test_the_example_of_three_doses(rose):
    shutil.copytree(ROOT / "examples", "examples")
    section = (ROOT / "examples" / "README.md").read_text().split("## Three doses")[1]
    *_, randomized = [rose(line.removeprefix("rose ")) for line in blocks_of(section)[0][1]]
    # Counted from the example file: 7/16 less 3/15 is above the boundary of 7/30.
    first = text_of(PdfReader("three-doses.pdf").pages[0])
    assert ("3/15" in first, "7/16" in first, "closing the low dose" in first) == (True, True, True)
    assert "15 mg" not in randomized.stdout


def test_the_manuals_python_example(capsys):
    shutil.copytree(ROOT / "examples", "examples")
    exec(
        re.search(
            r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(), re.DOTALL
        )[1]
    )
    assert capsys.readouterr().out.splitlines() == ["14 14 0.1545", "27 27 0.0651", "continue"]


@pytest.mark.slow
def test_the_demo_ends_with_its_pdfs_and_never_overwrites_a_trial(rose):
    printed = rose("demo").stdout
    paths = printed.splitlines()[-8:]
    assert "7/27 responded on the low dose and 11/28 on the high" in printed
    final = PdfReader(paths[-1])
    starts = {
        each.title.split(". ", 1)[1]: final.get_destination_page_number(each)
        for each in final.outline[1]
        if not isinstance(each, list) and re.match(r"\d+\. ", each.title)
    }
    assert list(starts)[:9] == [
        "The doses side by side",
        "Conduct",
        "Exposure and tolerability",
        "Safety",
        "The toxicity rule",
        "Activity",
        "Durability",
        "Exposure and response",
        "Measures over time",
    ]
    assert starts["Safety listings"] <= 20
    assert all(Path(path).read_bytes().startswith(b"%PDF") for path in paths)
    assert "Warnings" not in text_of(PdfReader("rose-demo/interim-closed.pdf").pages[0])
    assert "already exists" in rose("demo rose-demo", code=1).stderr


def test_every_link_leads_to_a_file_and_a_heading_that_exist():
    broken = [
        f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(MANUAL) - {target for target, _ in links_of(index)} == {index}


def test_the_validation_page_names_test_files_that_exist():
    named = re.findall(r"`(\S+\.py)`", (ROOT / "docs/reference/validation.md").read_text())
    assert named
    assert [name for name in named if not (ROOT / name).is_file()] == []
