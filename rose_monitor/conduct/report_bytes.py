"""Reports as bytes, for a page to send or to keep."""

from pathlib import Path
from tempfile import TemporaryDirectory

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.look_requests import interim_number
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.reporting import report
from rose_monitor.grammar import sentence_case
from rose_monitor.store.database import Database
from rose_monitor.store.records import Frozen, TrialRecord


@needs(Permission.SEE_OPEN)
def open_report_pdf(db: Database, trial: str, kind: str, *, look: int | None = None) -> bytes:
    with TemporaryDirectory() as folder:
        return report(db, trial, kind, Path(folder) / "report.pdf", look=look).path.read_bytes()


def closed_pdf(
    db: Database, record: TrialRecord, kind: str, look: int | None
) -> tuple[str, Frozen | None, bytes]:
    frozen = (
        record.look(interim_number(record, kind, look)) if kind in ("interim", "final") else None
    )
    with TemporaryDirectory() as folder:
        content = report(
            db, record.id, kind, Path(folder) / "report.pdf", closed=True, look=look
        ).path.read_bytes()
    return sentence_case(record.name_of_look(frozen.interim) if frozen else kind), frozen, content
