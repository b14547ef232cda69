"""A report as its contents, as bytes, and as a logged file."""

from pathlib import Path

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.exporting import Written, log_content, write_logged
from rose_monitor.conduct.permission import FULL_SIGHT, Sight, needs, sight
from rose_monitor.conduct.reports.requests import ReportRequest
from rose_monitor.conduct.transactions import verified
from rose_monitor.errors import FileError
from rose_monitor.files import PathLike, ending, new_file
from rose_monitor.notices import Notice
from rose_monitor.reports.document import Document
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.reading import load_protocols

PAPERS = ("a4", "letter")


@needs(
    lambda call: (
        Permission.SEE_CLOSED if call["closed"] and not call["shell"] else Permission.SEE_OPEN
    )
)
def report(
    db: Database,
    trial: str,
    kind: str,
    file: PathLike,
    *,
    closed: bool = False,
    look: int | None = None,
    look_version: int | None = None,
    paper: str = "a4",
    force: bool = False,
    shell: bool = False,
) -> Written:
    """Write a protocol, status, interim, final or update report. The ending gives its form.

    A shell is a look's closed report on simulated patients, and so is open.
    """
    path, request = Path(file), ReportRequest(kind, closed and not shell, look, look_version)
    form = form_of(path)
    with new_file(path, private=request.closed, force=force) as out:
        if shell:
            document = _shell(db, trial, request)
        else:
            document = report_document(verified(db, trial), request, db.user, sight(db, trial))
        content, warnings = report_bytes(document, form, paper)
        write_logged(db, report_event(document), path, out, content)
    return Written(path, document.closed, tuple(warnings))


@needs(Permission.SEE_OPEN)
def open_report_file(
    db: Database,
    trial: str,
    kind: str,
    *,
    look: int | None = None,
    protocol_version: int | None = None,
    form: str = "pdf",
) -> bytes:
    request = ReportRequest(kind, look=look, protocol_version=protocol_version)
    document = report_document(verified(db, trial), request, db.user, sight(db, trial))
    content, _ = report_bytes(document, form)
    log_content(db, report_event(document), "a download", content)
    return content


def report_document(
    record: TrialRecord, request: ReportRequest, user: str, sees: Sight = FULL_SIGHT
) -> Document:
    """The report's contents. Whoever shows a closed one must log that first."""
    from rose_monitor.conduct.reports.documents import document

    return document(record, request, user, sees)


def report_bytes(
    document: Document, form: str = "pdf", paper: str = "a4"
) -> tuple[bytes, list[Notice]]:
    """As pdf, docx or self-contained html, with any warning of a character that has no glyph."""
    from rose_monitor.reports.rendering.pages import to_html, to_pdf

    if (size := paper.lower()) not in PAPERS:
        raise FileError("A report is on a4 or letter paper.", field="paper")
    if form == "docx":
        from rose_monitor.reports.rendering.word import to_docx

        return to_docx(document, size)
    return to_pdf(document, size) if form == "pdf" else (to_html(document, size), [])


def form_of(path: Path) -> str:
    return ending(path, ".pdf", ".docx", ".html", ".htm").removeprefix(".")


def report_event(document: Document) -> Event:
    subject = f"{document.name.lower()} report"
    return Event(
        document.trial, "report", subject, values_closed=document.closed, reason_closed=False
    )


def _shell(db: Database, trial: str, request: ReportRequest) -> Document:
    from rose_monitor.conduct.reports.shells import shell_document

    with db.reading() as snapshot:
        protocols = load_protocols(snapshot.connection, trial)
    return shell_document(protocols, request, db.user)
