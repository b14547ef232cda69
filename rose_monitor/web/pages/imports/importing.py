"""Importing a file: upload it, map its columns, preview what would change, confirm.

Nothing on these pages is by arm.
"""

from dataclasses import dataclass, replace

from flask import Response, request

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.imports.importing import (
    Imported,
    Preview,
    imports_stand,
    outline_file,
    preview_import,
)
from rose_monitor.conduct.imports.saved_options import mapping_name, mappings, save_mapping
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError, RoseError
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Outline, Upload
from rose_monitor.files import MEGABYTE
from rose_monitor.grammar import count
from rose_monitor.patients.reconciling.changes import lists_responses
from rose_monitor.reports.document import Paragraph
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Link, Links, warning_box
from rose_monitor.web.forms import (
    STEP,
    Answer,
    attempt,
    hidden,
    reason_field,
    refilled,
    result_at,
    typed,
)
from rose_monitor.web.page import links_to, page, status_of
from rose_monitor.web.pages.imports import options as choices
from rose_monitor.web.pages.imports.options import in_boxes, label_of
from rose_monitor.web.pages.imports.uploads import carried, carrying, uploaded
from rose_monitor.web.pages.retracting import retraction_form
from rose_monitor.web.routing import IN_TRIAL, address, database, route
from rose_monitor.web.settings import LARGEST_UPLOAD
from rose_monitor.web.unsaved import RESULT_AT, TICKET
from rose_monitor.web.work import Work
from rose_monitor.wording.audit import change_text
from rose_monitor.wording.table import Table

IMPORT = f"{IN_TRIAL}/import"
RETRACT = {"importing.retract": "Retract the latest import"}
_OF_THE_LAST_PAGE = ("reason", "save_as")
_NOT_CARRIED = ("csrf_token", "second", "seen", STEP, TICKET, RESULT_AT, *_OF_THE_LAST_PAGE)


@route(IMPORT, Permission.IMPORT, form=True)
def upload(trial: str) -> Answer:
    if request.method != "POST":
        return _upload_page(trial)
    return attempt(lambda: _next_step(trial), lambda error: _upload_page(trial, error))


@route(f"{IMPORT}/retract", Permission.IMPORT, form=True)
def retract(trial: str) -> Answer:
    kept = "It stays in the record, and is undone by corrections."
    return retraction_form(trial, "import", kept, "importing.upload")


def _upload_page(trial: str, error: RoseError | None = None) -> Response:
    saved = {name: name for name in mappings(database(), trial)}
    kinds = f"CSV, a workbook, a SAS file or JSON, of up to {LARGEST_UPLOAD // MEGABYTE} MB."
    hint = "It also says what a row is."
    fields = [
        Field("file", "File", "file", kinds),
        Field("rows", choices.LABELS["rows"], "choice", value="patients", choices=choices.ROWS),
        *[Field("mapping", "Saved mapping", "select", hint, choices=saved, optional=True)]
        * bool(saved),
        choices.encoding_box(),
    ]
    form = Form("Upload", fields)
    return _form_page(
        "Import a file",
        refilled(form) if error else form,
        error,
        Links(links_to({"transfers.upload": "Take a whole data transfer"})),
        "Or import one file here. Nothing is stored until you have seen what would change, and "
        "confirmed it.",
        after=Links(links_to(RETRACT), "list") if imports_stand(database(), trial) else None,
    )


def _next_step(trial: str) -> Answer:
    values = typed()
    if not values[STEP]:
        return _Steps(trial, uploaded(), _first_options(trial)).mapping()
    steps = _Steps(trial, carried(values), choices.options_in(values))
    if values["second"]:
        return steps.mapping(is_typed=True)
    if values["sheet"] not in ("", values["outlined"]):  # The columns shown were another sheet's.
        return replace(steps, options=replace(steps.options, map=())).mapping()
    return steps.confirming() if values[STEP] == "confirm" else steps.preview()


def _first_options(trial: str) -> ImportOptions:
    values = typed()
    options = choices.options_in(values)
    if not values["mapping"]:
        return options
    if (saved := mappings(database(), trial).get(values["mapping"])) is None:
        raise EntryError("There is no saved mapping of that name.", field="mapping")
    if choices.rows_of(options) not in ("patients", choices.rows_of(saved)):
        cause = f"In that mapping a row is {choices.ROWS[choices.rows_of(saved)].lower()}."
        raise EntryError(cause, "Choose another, or none.", field="mapping")
    return saved.overlaid_with(options)


@dataclass(frozen=True)
class _Steps:
    trial: str
    file: Upload
    options: ImportOptions

    def mapping(self, error: RoseError | None = None, *, is_typed: bool = False) -> Work:
        """`is_typed` if the options are those of this very page, which is being shown again."""
        # A mistyped encoding must not keep the page on which it is mended from being shown.
        encoding = typed()["decoded"] or None if is_typed else self.options.encoding
        options = replace(self.options, encoding=encoding)

        def shown(outline: Outline) -> Response:
            boxes = choices.boxes(outline, self.options, typed()["as_of"])
            notes = hidden("decoded", options.encoding or ""), hidden(STEP, "preview")
            later = (hidden(name, typed()[name]) for name in _OF_THE_LAST_PAGE)
            form = Form("Preview", [*carrying(self.file), *boxes, *notes, *later])
            kept = [each.name for each in form.fields if each.kind == "hidden"]
            row = choices.ROWS[choices.rows_of(self.options)].lower()
            return _form_page(
                "Map the columns",
                refilled(form, keep=kept) if is_typed else form,
                error,
                f"Each row of {self.file.name} is {row}. Choose the column that holds each field.",
                choices.samples_table(outline),
                after=Links([Link("Start again", address("importing.upload"))], "list"),
            )

        return Work(
            "Reading the file",
            _outline,
            (self.trial, self.file, options),
            shown,
            on_refusal=lambda refusal: _upload_page(self.trial, refusal),
        )

    def preview(self, error: RoseError | None = None) -> Work:
        def shown(found: Preview) -> Response:
            values, would = typed(), found.would
            fields = [hidden(k, v) for k, v in request.form.items() if k not in _NOT_CARRIED]
            needed = "Needed, since the file changes stored values, or is from another source."
            why = reason_field(needed * found.needs_reason, optional=not found.needs_reason)
            name = Field("save_as", "Save this mapping as", hint="For next time.", optional=True)
            fields += (replace(each, value=values[each.name]) for each in (why, name))
            fields += (
                hidden("seen", found.seen),
                hidden(STEP, "confirm"),
                result_at("caseload.listing"),
            )
            form = Form("Confirm the import", fields, second="Change something")
            blocks = [*result_blocks(self.file.name, would), new_entries_table(found)]
            closed = lists_responses(would.changes)
            return _form_page("Check before you import", form, error, *blocks, closed=closed)

        return Work(
            "Previewing the import",
            _preview,
            (self.trial, self.file, self.options, typed()["as_of"].strip() or None),
            shown,
            on_refusal=lambda refusal: self.mapping(refusal, is_typed=True),
        )

    def confirming(self) -> Answer:
        def shown(result: Imported) -> Response:
            onward = {
                "caseload.listing": "See the patients",
                "importing.upload": "Import another file",
            }
            if not (result.added or result.changed):
                said = f"The trial holds all that is in {self.file.name}. Nothing more was stored."
                return page("Already imported", said, Links(links_to(onward)))
            blocks = result_blocks(self.file.name, result)
            return page(
                "Imported",
                *blocks,
                Links(links_to(onward | RETRACT)),
                closed=lists_responses(result.changes),
            )

        given = {name: typed()[name].strip() for name in ("as_of", "seen", *_OF_THE_LAST_PAGE)}
        arguments = self.trial, self.file, self.options, given
        return Work("Importing", _import, arguments, shown, on_refusal=self.preview)


def _form_page(
    title: str,
    form: Form,
    error: RoseError | None,
    *before: Block,
    after: Block = None,
    closed: bool = False,
) -> Response:
    shown = replace(form, error=choices.in_boxes(error.notice) if error else None)
    return page(
        title, *before, shown, after, status=status_of(error) if error else 200, closed=closed
    )


def _outline(
    db: Database, progress: Progress, trial: str, file: Upload, options: ImportOptions
) -> Outline:
    return outline_file(db, trial, file, options)


def _preview(
    db: Database,
    progress: Progress,
    trial: str,
    file: Upload,
    options: ImportOptions,
    as_of: str | None,
) -> Preview:
    return preview_import(db, trial, file, options, as_of=as_of, progress=progress)


def _import(
    db: Database,
    progress: Progress,
    trial: str,
    file: Upload,
    options: ImportOptions,
    given: dict[str, str],
) -> Imported:
    # A bad name is refused first, so that no refusal follows an import that was stored.
    name = given["save_as"] and mapping_name(given["save_as"], "save_as")
    result = conduct.import_file(
        db,
        trial,
        file,
        options,
        as_of=given["as_of"] or None,
        reason=given["reason"] or None,
        seen=given["seen"],
        progress=progress,
    )
    if name:
        save_mapping(db, trial, name, options)
    return result


MOST_CHANGES = 5000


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
    changes = [*result.changes, *result.updates]
    rows: list[tuple[str, ...]] = [
        (each.patient, each.field, each.old, each.new, each.kind) for each in changes[:MOST_CHANGES]
    ]
    more = len(changes) - len(rows)
    header, note = (
        ("Patient", "Field", "Stored", "In the file", "Kind of change"),
        f"And {more} more.",
    )
    return Table("Changes to stored values", header, rows, note * bool(more), 5) if rows else None


def new_entries_table(found: Preview) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (str(each.get("patient", "")), change_text(None, each, omit="patient"))
        for each in found.first_new_entries
    ]
    more = found.new_entries - len(rows)
    note = f"And {more} more." * bool(more)
    return Table("New entries", ("Patient", "Entry"), rows, note, 2) if rows else None
