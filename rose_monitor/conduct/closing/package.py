"""The submission package, and the justification that is in it. Both are closed, and logged."""

from pathlib import Path
from typing import TYPE_CHECKING

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.exporting import Written, log_content, write_logged
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.reports.writing import report_bytes, report_event
from rose_monitor.conduct.transactions import verified
from rose_monitor.files import PathLike, ending, new_file
from rose_monitor.notices import Notice
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.reading import audit_rows

if TYPE_CHECKING:
    from rose_monitor.reports.justification import Case


@needs(Permission.SEE_PACKAGE)
def package(
    db: Database, trial: str, file: PathLike, *, paper: str = "a4", force: bool = False
) -> Written:
    """Write a zip of the justification, its datasets, the registry's tables and the record."""
    path = Path(file)
    ending(path, ".zip")
    with new_file(path, private=True, force=force) as out:
        record = verified(db, trial)
        content, warnings = _zipped(db, record, paper)
        write_logged(db, _event(record), path, out, content)
    return Written(path, True, tuple(warnings))


@needs(Permission.SEE_PACKAGE)
def package_file(db: Database, trial: str) -> bytes:
    record = verified(db, trial)
    content, _ = _zipped(db, record, "a4")
    log_content(db, _event(record), "a download", content)
    return content


@needs(Permission.SEE_PACKAGE)
def justification_file(db: Database, trial: str, form: str) -> bytes:
    from rose_monitor.reports.justification import justification

    document = justification(_case(db, verified(db, trial)))
    content, _ = report_bytes(document, form)
    log_content(db, report_event(document), "a download", content)
    return content


def _case(db: Database, record: TrialRecord) -> "Case":
    from rose_monitor.conduct.looks.status import open_status
    from rose_monitor.conduct.reports.justifying import case_of
    from rose_monitor.conduct.reports.views import view_today

    return case_of(record, view_today(db.user, record, open_status(record)))


def _zipped(db: Database, record: TrialRecord, paper: str) -> tuple[bytes, list[Notice]]:
    from rose_monitor.conduct.closing.contents import data_files
    from rose_monitor.exchange.export.datasets import zipped
    from rose_monitor.reports.justification import justification, warnings_of
    from rose_monitor.wording.justification import UNDECIDED

    case = _case(db, record)
    document = justification(case)
    (pdf, of_type), (word, _) = (report_bytes(document, form, paper) for form in ("pdf", "docx"))
    with db.reading() as snapshot:
        audit = audit_rows(snapshot, record.id)
    files, of_registry = data_files(record, case, audit)
    warnings = [UNDECIDED] * (not case.selection) + warnings_of(case) + of_registry + [*of_type]
    content = zipped({"justification.pdf": pdf, "justification.docx": word, **files})
    return content, [each if isinstance(each, Notice) else Notice(each) for each in warnings]


def _event(record: TrialRecord) -> Event:
    return Event(record.id, "export", "package", reason_closed=False)
