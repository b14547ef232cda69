"""What an import would do, or did, as a page's blocks. Nothing in them is by arm."""

from rose_monitor.conduct.imported import Imported, Preview
from rose_monitor.grammar import count
from rose_monitor.reports.document import Paragraph
from rose_monitor.web.blocks import Block, warning_box
from rose_monitor.web.pages.imports_options import in_boxes, label_of
from rose_monitor.wording.audit import change_text
from rose_monitor.wording.table import Table

MOST_CHANGES = 500


def result_blocks(name: str, result: Imported) -> list[Block]:
    counts = (
        f"{count(result.added, 'patient')} added, {result.changed} changed, "
        f"{result.unchanged} unchanged"
    )
    opening = f"Nothing is stored yet. With {name}" if result.dry_run else f"From {name}"
    left_out = {
        "Not among the rows to keep": result.rows_filtered_out,
        "Passed over as not enrolled": result.rows_passed_over,
    }
    columns: list[tuple[str, ...]] = [(label_of(f), each) for f, each in result.columns.items()]
    return [
        Paragraph(f"{opening}: {counts}.", "headline"),
        *result.event_sentences(),
        *(f"{why}: {count(rows, 'row')}." for why, rows in left_out.items() if rows),
        warning_box(list(map(in_boxes, result.warnings))),
        _changes(result),
        Table("Columns read", ("Field", "From column"), columns, text_columns=2),
        *result.reading_sentences(),
    ]


def _changes(result: Imported) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (each.patient, each.field, each.old, each.new, each.kind)
        for each in result.changes[:MOST_CHANGES]
    ]
    more = len(result.changes) - len(rows)
    header, note = ("Patient", "Field", "Stored", "In the file", "As a"), f"And {more} more."
    return Table("Changes to stored values", header, rows, note * bool(more), 5) if rows else None


def new_entries_table(found: Preview) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (str(each.get("patient", "")), change_text(None, each, omit="patient"))
        for each in found.first_new_entries
    ]
    more = found.new_entries - len(rows)
    note = f"And {more} more." * bool(more)
    return Table("New entries", ("Patient", "Entry"), rows, note, 2) if rows else None
