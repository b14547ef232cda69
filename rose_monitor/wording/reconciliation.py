"""A transfer's reconciliation, for the terminal, the page and the file alike."""

from collections.abc import Iterator, Sequence

from rose_monitor.grammar import count, named, sentence_case
from rose_monitor.patients.reconciling.changes import UNDOES_A_CORRECTION
from rose_monitor.patients.reconciling.reconciliation import (
    MOST_NEW_LISTED,
    PATIENTS,
    Counts,
    Difference,
    Reconciliation,
)
from rose_monitor.user_text import shortened
from rose_monitor.wording.data_checks import summary_sentence
from rose_monitor.wording.table import Part, Row, Table


def headline(result: Reconciliation) -> str:
    kinds = result.kinds.values()
    added, changed = sum(e.added for e in kinds), sum(e.changed for e in kinds)
    removed, name = sum(each.removed for each in kinds), result.transfer
    totals = f"{added:,} record{'s' * (added != 1)} added, {changed:,} changed, {removed:,} voided"
    if result.stored:
        return f"Stored {name}: {totals}."
    if added or changed or removed:
        return f"Nothing is stored yet. With {name}: {totals}."
    return f"The trial holds every record that is in {name}. Nothing was stored."


def overview(result: Reconciliation) -> Iterator[Part]:
    rows: list[Row] = [
        (_title(kind), *(f"{n:,}" for n in (e.added, e.changed, e.removed, e.unchanged)))
        for kind, e in result.kinds.items()
        if e != Counts()
    ]
    if rows:
        yield Table("Records, by kind", ("Kind", "New", "Changed", "Gone", "Unchanged"), rows)
    if result.latest_date:
        yield f"The latest date in the transfer is {result.latest_date}."
    if result.screen_failures is not None:
        yield f"Screen failures, who are counted and not enrolled: {result.screen_failures}."
    if new := [e.patient for e in result.differences if (e.kind, e.how) == (PATIENTS, "added")]:
        yield f"New patients: {named(new)}."
    if result.new_findings is not None:
        yield summary_sentence(result.new_findings)
    for look, patients in result.behind_looks.items():
        yield (
            f"The data behind the {look} change, for {count(len(patients), 'patient')}: "
            f"{named(patients)}. It stays as it was frozen, so tell the statistician."
        )


def changes(result: Reconciliation, most: int | None = None) -> Iterator[Table]:
    """What is changed or gone. With `most`, each table is cut to so many rows."""
    undoing: list[Row] = [
        (each.patient, each.field, each.old, each.new)
        for each in result.corrections
        if each.kind == UNDOES_A_CORRECTION
    ]
    header = "Patient", "Record", "Stored", "In the transfer"
    yield from _table("Changes that undo a correction", header, undoing, most)
    for kind in result.kinds:
        own = [each for each in result.differences if each.kind == kind and each.old]
        rows: list[Row] = [(e.patient, e.record, e.old or "", e.new or "gone") for e in own]
        yield from _table(f"{_title(kind)}: changed or gone", header, rows, most, own)
    vanished: list[Row] = [(each,) for each in result.vanished]
    yield from _table("Not in the transfer, and left in the trial", ("Patient",), vanished, most)


def additions(result: Reconciliation) -> Iterator[Part]:
    for kind, counts in result.kinds.items():
        own = [each for each in result.differences if each.kind == kind and not each.old]
        rows: list[Row] = [(each.patient, each.record, each.new or "") for each in own]
        yield from _table(f"{_title(kind)}: new", ("Patient", "Record", "Value"), rows, None, own)
        if counts.added > MOST_NEW_LISTED:
            yield f"{_title(kind)}: {counts.added:,} are new, which is too many to list."


def files(result: Reconciliation) -> Iterator[Table]:
    header = "File", "Read as", "Rows read", "Not enrolled", "Left out"
    rows: list[Row] = [
        (
            e.file,
            e.read_as.replace("-", " "),
            *(f"{n:,}" for n in (e.read, e.not_enrolled, e.left_out)),
        )
        for e in result.files
    ]
    note = "A row is left out if it is of something else, holds no record, or is not asked for."
    yield Table("Files read", header, rows, note, text_columns=2)
    unused: list[Row] = list(result.unused_files.items())
    yield from _table("Files not used", ("File", "Why"), unused, None)


def unused_columns(result: Reconciliation) -> Iterator[str]:
    for file, names in result.unused_columns.items():
        yield f"Columns of {file} that were not used: {', '.join(map(shortened, names))}."


def columns_read(result: Reconciliation) -> Table:
    rows: list[Row] = [
        (each.file, ", ".join(f"{field} from {name}" for field, name in each.columns.items()))
        for each in result.files
    ]
    return Table("Columns read", ("File", "Fields"), rows, text_columns=2)


def _table(
    caption: str, header: Row, rows: list[Row], most: int | None, of: Sequence[Difference] = ()
) -> Iterator[Table]:
    """None, if it has no rows. `of` are the differences that the rows tell of."""
    if any(each.behind for each in of):
        header += ("Behind a look",)
        rows = [(*row, ", ".join(each.behind)) for row, each in zip(rows, of, strict=True)]
    more = len(rows) - len(rows[:most])
    note = f"And {more:,} more. The reconciliation's file has them all." * bool(more)
    if rows:
        yield Table(caption, header, rows[:most], note, len(header))


def _title(kind: str) -> str:
    return sentence_case(kind.replace("-", " "))
