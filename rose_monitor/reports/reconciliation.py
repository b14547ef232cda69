"""A transfer's reconciliation, as a document for a data manager to file."""

from collections.abc import Iterable

from rose_monitor.patients.reconciling.reconciliation import Reconciliation
from rose_monitor.reports.document import Document, Paragraph, Section, facts, prose, warnings_box
from rose_monitor.wording import reconciliation as text
from rose_monitor.wording.people import utc_text
from rose_monitor.wording.table import Part


def document(result: Reconciliation, user: str, time: str) -> Document:
    def section(heading: str, parts: Iterable[Part]) -> Section:
        return Section(heading, list(map(prose, parts)))

    files: list[Part] = [*text.files(result), text.columns_read(result)]
    files += text.unused_columns(result)
    return Document(
        name="Reconciliation of a transfer" + " (preview)" * result.dry_run,
        trial=result.trial,
        title=result.transfer,
        dateline=f"Made by {user}, {utc_text(time)}",
        closed=True,
        readers="It lists patients' data. For those who manage them, and for the statistician",
        front=[
            Paragraph(text.headline(result), "headline"),
            *map(prose, text.overview(result)),
            facts({"Reason": result.reason, "Fingerprint of the files": result.sha256}),
            warnings_box(list(result.warnings)),
        ],
        sections=[
            section("Changed and gone", text.changes(result)),
            section("Files", files),
            section("New", text.additions(result)),
        ],
    )
