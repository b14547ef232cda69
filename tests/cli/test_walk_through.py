"""The README and the manual, run as they are written."""

import re
import shutil
from pathlib import Path

from pypdf import PdfReader

from tests.support.trial import text_of

ROOT = Path(__file__).parents[2]


def test_the_readmes_walk_through(rose):
    shutil.copytree(ROOT / "examples", "examples")
    section = (ROOT / "README.md").read_text().split("## A trial from start to finish")[1]
    commands = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].splitlines()
    printed = "".join(
        rose(line.removeprefix("rose ")).output for line in commands if line.startswith("rose ")
    )
    assert "The interim look is due" in printed
    assert "The record is intact" in printed
    # Counted from the example files: 3 and 4 of 14, then 6 and 8 of 27, and 2/27 > 0.0651.
    interim, final = (
        text_of(PdfReader(f"{name}-closed.pdf").pages[0]) for name in ("interim", "final")
    )
    assert ("3/14 4/14" in interim, "recommends continuing" in interim) == (True, True)
    assert ("6/27 8/27" in final, "recommends the high dose" in final) == (True, True)


def test_the_example_with_all_the_evidence(rose):
    shutil.copytree(ROOT / "examples", "examples")
    section = (ROOT / "examples" / "README.md").read_text().split("## All the evidence")[1]
    commands = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].replace("\\\n", "")
    for line in commands.splitlines():
        rose(line.removeprefix("rose "))
    first, side_by_side, *_ = map(text_of, PdfReader("evidence.pdf").pages)
    # Counted from the example files.
    assert ("6/24 10/24" in first, "death in 7/24 against 4/24" in first) == (True, True)
    assert "Steady-state AUC" in side_by_side


def test_the_manuals_python_example(capsys):
    shutil.copytree(ROOT / "examples", "examples")
    exec(
        re.search(
            r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(), re.DOTALL
        )[1]
    )
    assert capsys.readouterr().out.splitlines() == ["14 14 0.1545", "27 27 0.0651", "continue"]


def test_the_demo_ends_with_its_pdfs_and_never_overwrites_a_trial(rose):
    printed = rose("demo").stdout
    paths = printed.splitlines()[-8:]
    assert "7/27 responded on the low dose and 11/28 on the high" in printed
    final = " ".join(map(text_of, PdfReader(paths[-1]).pages))
    assert re.findall(r"\d+\. ([A-Z][a-z' ]+?) (?:Table|Figure) \d", final)[:9] == [
        "The doses side by side",
        "Patient flow",
        "Baseline",
        "Best response",
        "Each patient's course",
        "Durability",
        "Safety summary",
        "Adverse events",
        "Deaths and serious events",
    ]
    assert all(Path(path).read_bytes().startswith(b"%PDF") for path in paths)
    assert "Warnings" not in text_of(PdfReader("rose-demo/interim-closed.pdf").pages[0])
    assert "already exists" in rose("demo rose-demo", code=1).stderr


def test_the_docs_link_to_pages_that_exist():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([^):#]+)[#)]", page.read_text())
    ]
    assert set(ROOT.glob("docs/**/*.md")) <= set(links)
    assert [link for link in links if not link.exists()] == []
