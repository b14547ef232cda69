"""Taking a whole data transfer, as one import of all of its files."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.imports.preparing import Importer, ImportWork
from rose_monitor.conduct.patients.checks import new_findings
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import RoseError
from rose_monitor.exchange.transfers.options import TransferOptions, as_options
from rose_monitor.exchange.upload import Upload
from rose_monitor.files import PathLike
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.reconciling.reconciliation import Comparison, FileRows, Reconciliation
from rose_monitor.store.database import Database

if TYPE_CHECKING:
    from rose_monitor.exchange.transfers.reading import Transfer


@dataclass(frozen=True)
class TransferPreview:
    would: Reconciliation
    seen: str
    """Stands for just these changes, when they are confirmed."""


@needs(Permission.IMPORT)
def transfer(
    db: Database,
    trial: str,
    files: PathLike | Upload,
    options: TransferOptions | PathLike | None = None,
    *,
    as_of: Day | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    progress: Progress = no_progress,
    seen: str | None = None,
) -> Reconciliation:
    """Bring the trial into line with a folder or a zip that holds one cumulative cut of its data.

    `options` may be the path of their file. Changing or voiding a stored value needs a reason, and
    so does a cut that looks older or smaller than the last.

    Given `seen`, from `preview_transfer`, it makes no other changes.
    """
    if not isinstance(options, TransferOptions):
        options = TransferOptions() if options is None else TransferOptions.read(options)
    importer = _importer(db, files, options, as_of, reason, progress)
    work = importer.run(trial, dry_run=dry_run, seen=seen)
    result = _reconciled(work, importer.reason, dry_run=dry_run, is_explained=bool(importer.reason))
    if result.stored:
        with suppress(RoseError):  # It is stored, so nothing may now read as its refusal.
            return replace(result, new_findings=new_findings(db, trial))
    return result


@needs(Permission.IMPORT)
def preview_transfer(
    db: Database,
    trial: str,
    files: Upload,
    options: TransferOptions,
    *,
    as_of: Day | None = None,
    progress: Progress = no_progress,
) -> TransferPreview:
    work = _importer(db, files, options, as_of, None, progress).run(trial, dry_run=True)
    would = _reconciled(work, None, dry_run=True, is_explained=True)
    if would.shows_stored_results:
        log_closed_access(db, would.trial, "patients", "stored responses, in a transfer's preview")
    return TransferPreview(would, work.digest())


def reconciliation_file(db: Database, result: Reconciliation) -> bytes:
    """As a page of HTML that needs nothing else. It lists patients' values."""
    from rose_monitor.reports.reconciliation import document
    from rose_monitor.reports.rendering.pages import to_html

    return to_html(document(result, db.user, clock.timestamp()), "A4")


def _importer(
    db: Database,
    files: PathLike | Upload,
    options: TransferOptions,
    as_of: Day | None,
    reason: str | None,
    progress: Progress,
) -> "Importer[Transfer]":
    from rose_monitor.exchange.transfers.reading import read_transfer

    read = partial(read_transfer, files if isinstance(files, Upload) else Path(files), options)
    return Importer(db, read, options, as_of, reason, progress)


def _reconciled(
    work: "ImportWork[Transfer]", reason: str | None, *, dry_run: bool, is_explained: bool
) -> Reconciliation:
    record, batch, cut = work.record, work.batch, work.batch.provenance.cut
    assert cut is not None
    cutoffs = {record.name_of_look(each.interim): each.cutoff for each in record.looks}
    cutoffs |= {f"update {n}": each.cutoff for n, each in enumerate(record.updates, 1)}
    cutoffs |= {f"safety review {n}": each.cutoff for n, each in enumerate(record.reviews, 1)}
    comparison = Comparison(record.protocol, record.patients, work.plan.edits, cutoffs)
    return Reconciliation(
        trial=record.id,
        transfer=batch.name,
        sha256=batch.sha256,
        dry_run=dry_run,
        stored=work.has_news and not dry_run,
        needs_reason=work.needs_reason,
        reason=reason,
        latest_date=cut.latest,
        kinds=comparison.kinds,
        differences=tuple(comparison.differences()),
        corrections=tuple(work.plan.changes),
        behind_looks=comparison.behind_looks,
        vanished=tuple(batch.vanished),
        screen_failures=None if cut.screen_failures is None else sum(cut.screen_failures.values()),
        files=tuple(
            FileRows(
                e.file, purpose, e.read, e.passed_over, e.filtered_out + e.without_record, e.columns
            )
            for purpose, e in zip(batch.purposes, batch.accounts, strict=True)
        ),
        unused_files=batch.unused_files,
        unused_columns={file: names for file, names in batch.unused_columns.items() if names},
        warnings=tuple(map(as_options, work.warnings(is_explained=is_explained))),
    )
