"""What validating an installation found, and its report."""

from dataclasses import dataclass
from pathlib import Path

from rose_monitor.grammar import count
from rose_monitor.reports.document import (
    Document,
    Form,
    Paragraph,
    Section,
    facts,
)
from rose_monitor.wording.people import utc_text
from rose_monitor.wording.table import Row, Table, sentences

MOST_SHOWN = 12
"""A requirement with more comparisons shows only its failures, and the first few others."""
SAMPLE = 3
SCOPE = (
    "This report records what one installation computed. It is evidence for a site's own "
    "qualification, and claims compliance with no regulation or standard. It does not cover the "
    "browser's pages, logins, mail, importing files, PostgreSQL, or any real trial's data."
)


@dataclass(frozen=True)
class Comparison:
    case: str
    expected: str
    seen: str
    ok: bool


@dataclass(frozen=True)
class Checked:
    id: str
    requirement: str
    source: str
    """Where the expected results come from, and how closely they must agree."""
    ok: bool
    comparisons: tuple[Comparison, ...]

    @property
    def failures(self) -> list[Comparison]:
        return [each for each in self.comparisons if not each.ok]


@dataclass(frozen=True)
class Validation:
    ok: bool
    time: str
    versions: dict[str, str]
    requirements: tuple[Checked, ...]
    path: Path | None = None


def verdict(found: Validation) -> str:
    total, failed = len(found.requirements), sum(not each.ok for each in found.requirements)
    if failed:
        return f"This installation FAILED {failed} of {count(total, 'requirement')}."
    return f"This installation met all {total} requirements."


def summary_table(found: Validation) -> Table:
    rows: list[Row] = [
        (
            each.id,
            each.requirement,
            f"{len(each.comparisons) - len(each.failures)} of {len(each.comparisons)}",
            _result(each.ok),
        )
        for each in found.requirements
    ]
    return Table("Requirements", ("ID", "Requirement", "Agree", "Result"), rows, text_columns=2)


def comparisons_table(checked: Checked) -> Table:
    shown = every = list(checked.comparisons)
    if len(every) > MOST_SHOWN:
        shown = [*checked.failures, *[each for each in every if each.ok][:SAMPLE]]
    rows: list[Row] = [(e.case, e.expected, e.seen, _result(e.ok)) for e in shown]
    hidden = len(every) - len(shown)
    note = sentences(checked.source, f"The other {hidden} agree." if hidden else None)
    caption = f"{checked.id}: {checked.requirement}"
    return Table(caption, ("Case", "Expected", "Seen", "Result"), rows, note, text_columns=3)


def validation_report(found: Validation) -> Document:
    return Document(
        name="Validation of an installation",
        trial="rose-monitor",
        title=f"Version {found.versions['rose-monitor']}",
        dateline=f"Run at {utc_text(found.time)}",
        closed=False,
        front=[Paragraph(verdict(found), "headline"), Paragraph(SCOPE), summary_table(found)],
        sections=[
            Section(
                "What was expected, and what was seen",
                [*map(comparisons_table, found.requirements)],
            ),
            Section("The installation", [facts(found.versions)]),
            Section("Approval", [Form(["Run by", "Reviewed by"])]),
        ],
    )


def _result(ok: bool) -> str:
    return "Pass" if ok else "FAIL"
