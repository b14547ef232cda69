"""Taking a data transfer: upload a zip, read the reconciliation, confirm.

Nothing on these pages is by arm.
"""

import base64
from dataclasses import dataclass, replace

from flask import Response, request

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.imports import transfers
from rose_monitor.conduct.imports.saved_options import mapping_name, save_mapping, transfer_options
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError, FileError, RoseError
from rose_monitor.exchange.transfers.options import TransferOptions
from rose_monitor.exchange.upload import Upload
from rose_monitor.files import MEGABYTE
from rose_monitor.grammar import joined
from rose_monitor.notices import Notice
from rose_monitor.patients.reconciling.reconciliation import Reconciliation
from rose_monitor.reports.document import Items, Paragraph
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Link, Links, warning_box
from rose_monitor.web.forms import (
    DATE_HINT,
    STEP,
    Answer,
    attempt,
    check_date,
    hidden,
    reason_field,
    refilled,
    result_at,
    typed,
)
from rose_monitor.web.page import links_to, page, status_of
from rose_monitor.web.pages.imports.importing import IMPORT, RETRACT
from rose_monitor.web.pages.imports.options import LABELS
from rose_monitor.web.pages.imports.uploads import carried, carrying, uploaded
from rose_monitor.web.routing import address, database, route
from rose_monitor.web.settings import LARGEST_UPLOAD
from rose_monitor.web.work import Work
from rose_monitor.wording import reconciliation as text

MOST_CHANGES_SHOWN = 200
_OF_THE_LAST_PAGE = ("reason", "save_as")
_OPTIONS_HINT = (
    "Standard SDTM needs none. Write them as in an options file: a line such as [dm], and under it "
    'one such as where = ["ARM=240 mg", "ARM=960 mg"].'
)


class Download(Link):
    saved_as = "reconciliation.html"


@route(f"{IMPORT}/transfer", Permission.IMPORT, form=True)
def upload(trial: str) -> Answer:
    if request.method != "POST":
        return _upload_page(trial)
    return attempt(lambda: _next_step(trial), lambda error: _upload_page(trial, error))


def _upload_page(trial: str, error: RoseError | None = None) -> Response:
    saved = {name: name for name in transfer_options(database(), trial)}
    hint = f"A zip of SDTM files, or of a REDCap export, of up to {LARGEST_UPLOAD // MEGABYTE} MB."
    fields = [
        Field("file", "Transfer", "file", hint),
        *[Field("saved", "Saved options", "select", choices=saved, optional=True)] * bool(saved),
        *_option_boxes(""),
    ]
    form = Form("Upload", fields)
    return page(
        "Take a data transfer",
        "A transfer is one whole cut of the study's data. Nothing is stored until you have read "
        "its reconciliation, and confirmed it.",
        refilled(form, error) if error else form,
        status=status_of(error) if error else 200,
    )


def _option_boxes(options: str) -> list[Field]:
    hint, as_of = f"By default, today. {DATE_HINT}", typed()["as_of"]
    return [
        Field("options", "Options", "textarea", _OPTIONS_HINT, options, optional=True),
        Field("as_of", LABELS["as_of"], "text", hint, as_of, optional=True, check=check_date),
    ]


def _next_step(trial: str) -> Answer:
    values = typed()
    if not values[STEP]:
        steps = _Steps(trial, uploaded(), _first_options(trial))
    else:
        steps = _Steps(trial, carried(values), values["options"])
    if values["second"]:
        return steps.mending()
    return attempt(steps.confirming if values[STEP] == "confirm" else steps.preview, steps.mending)


def _first_options(trial: str) -> str:
    values = typed()
    if not values["saved"]:
        return values["options"]
    if values["options"].strip():
        cause = "Saved options were chosen, and others were typed."
        raise EntryError(cause, "Give one or the other.", field="saved")
    if (saved := transfer_options(database(), trial).get(values["saved"])) is None:
        raise EntryError("No options are saved under that name.", field="saved")
    return saved


@dataclass(frozen=True)
class _Steps:
    trial: str
    file: Upload
    options: str
    """As they were typed."""

    def mending(self, error: RoseError | None = None) -> Response:
        """The options again, with no need to upload the file again."""
        options, as_of = _option_boxes(self.options)
        later = (hidden(name, typed()[name]) for name in _OF_THE_LAST_PAGE)
        boxes = replace(options, kind="code"), as_of, hidden(STEP, "preview"), *later
        form = Form("Check it again", [*carrying(self.file), *boxes])
        by_file = error.details if error else ()
        if error and by_file:
            files = (each.cause.removesuffix(":") for each in by_file)
            form = replace(form, error=Notice(f"{error.cause} see {joined(files)}, below."))
        elif error:
            form = replace(form, error=error.notice)
        return page(
            "Change the options",
            *(
                Items(list(each.details), each.cause.removesuffix(":"), "warnings")
                for each in by_file
            ),
            f"These options are for {self.file.name}. If a file must be mended, start again.",
            form,
            Links([Link("Start again", address("transfers.upload"))], "list"),
            status=status_of(error) if error else 200,
        )

    def preview(self, error: RoseError | None = None) -> Work:
        def shown(found: tuple[transfers.TransferPreview, bytes]) -> Response:
            (would, seen), values = (found[0].would, found[0].seen), typed()
            needed = "Needed, since stored values change, or the cut departs from the last one."
            why = reason_field(needed * would.needs_reason, optional=not would.needs_reason)
            name = Field("save_as", "Save these options as", hint="For next time.", optional=True)
            fields = [
                *carrying(self.file),
                hidden("options", self.options),
                hidden("as_of", values["as_of"]),
                replace(why, value=values["reason"]),
                *[replace(name, value=values["save_as"])] * bool(self.options.strip()),
                hidden("seen", seen),
                hidden(STEP, "confirm"),
                result_at("caseload.listing"),
            ]
            form = Form("Confirm the transfer", fields, second="Change the options")
            return page(
                "Check the reconciliation",
                *_blocks(would, found[1]),
                replace(form, error=error.notice if error else None),
                status=status_of(error) if error else 200,
                closed=would.shows_stored_results,
            )

        arguments = self.trial, self.file, self._read_options(), typed()["as_of"].strip() or None
        return Work("Reading the transfer", _preview, arguments, shown, on_refusal=self.mending)

    def confirming(self) -> Work:
        def shown(found: tuple[Reconciliation, bytes]) -> Response:
            result, file = found
            onward = {"checks.listing": "See the data checks"} if result.new_findings else {}
            onward |= {"caseload.listing": "See the patients"} | (RETRACT if result.stored else {})
            return page(
                "The transfer is stored" if result.stored else "Already stored",
                *_blocks(result, file),
                Links(links_to(onward)),
                closed=result.shows_stored_results,
            )

        given = {name: typed()[name].strip() for name in ("as_of", "seen", *_OF_THE_LAST_PAGE)}
        arguments = self.trial, self.file, self._read_options(), given
        return Work("Storing the transfer", _store, arguments, shown, on_refusal=self.preview)

    def _read_options(self) -> TransferOptions:
        try:
            return TransferOptions.from_toml(self.options, "“Options”")
        except FileError as error:
            raise FileError(error.cause, error.remedy, field="options") from None


def _blocks(result: Reconciliation, file: bytes) -> list[Block]:
    # The file travels in its link, since the server keeps nothing and cannot make it again later.
    address = f"data:text/html;base64,{base64.b64encode(file).decode()}"
    unused = list(text.unused_columns(result))
    return [
        Paragraph(text.headline(result), "headline"),
        warning_box(result.warnings),
        *text.overview(result),
        *text.changes(result, MOST_CHANGES_SHOWN),
        *text.files(result),
        Items(unused) if unused else None,
        Links([Download("Download the reconciliation", address)], "list"),
    ]


def _preview(
    db: Database,
    progress: Progress,
    trial: str,
    file: Upload,
    options: TransferOptions,
    as_of: str | None,
) -> tuple[transfers.TransferPreview, bytes]:
    found = transfers.preview_transfer(db, trial, file, options, as_of=as_of, progress=progress)
    return found, transfers.reconciliation_file(db, found.would)


def _store(
    db: Database,
    progress: Progress,
    trial: str,
    file: Upload,
    options: TransferOptions,
    given: dict[str, str],
) -> tuple[Reconciliation, bytes]:
    # A bad name is refused first, so that no refusal follows a transfer that was stored.
    name = given["save_as"] and mapping_name(given["save_as"], "save_as")
    result = transfers.transfer(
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
    return result, transfers.reconciliation_file(db, result)
