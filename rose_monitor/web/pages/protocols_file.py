"""A protocol file in a form: typed, pasted or uploaded. No server keeps it between requests."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from flask import request

from rose_monitor.errors import EntryError, RoseError
from rose_monitor.notices import Notice
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.user_text import printable
from rose_monitor.web.blocks import Field, Form
from rose_monitor.web.forms import STEP, Answer, attempt, typed
from rose_monitor.web.work import download

SOURCE, UPLOAD = "source", "upload"
Edit = Callable[[str, RoseError | None], Answer]
"""Shows this text in the box, with any refusal."""


def file_form(
    source: str, error: RoseError | None, action: str, more: Sequence[Field] = ()
) -> Form:
    hint = "In TOML. Whatever follows a # is a comment."
    fields = [
        Field(SOURCE, "Protocol file", "code", hint, source),
        Field(UPLOAD, "Or upload a file", "file", "It takes the place of the text above."),
        *more,
    ]
    form = Form("Preview", fields, action, second="Download this file")
    if error is None:
        return form
    # A key of the file, or the file as a whole, is mended in the box.
    at_fault = error.field if error.field in [each.name for each in fields] else SOURCE
    notice = Notice(error.cause, error.remedy, field=at_fault, details=error.details)
    return replace(form, error=notice)


def answer_file(
    name: str,
    edit: Edit,
    check: Callable[[ProtocolText], Answer],
    confirm: Callable[[ProtocolText], Answer],
) -> Answer:
    """For any button of a `file_form` or of its check page. A download is given this `name`."""
    values = typed()
    in_box = ProtocolText(values[SOURCE])
    is_checked = values[STEP] == "confirm"
    if values["second"]:
        if is_checked:
            return edit(in_box.source, None)
        return download(in_box.source.encode(), name, "application/toml")
    try:
        file = _uploaded() or in_box
        if not file.text.strip():
            raise EntryError("There is no protocol file.", "Paste one, or upload one.")
    except RoseError as error:
        return edit(in_box.source, error)
    # Text that may be garbled stays out of the box, where it would pass for what was meant.
    kept = in_box if file.is_code_page_guessed else file
    step = confirm if is_checked else check
    return attempt(lambda: step(file), lambda error: edit(kept.source, error))


def _uploaded() -> ProtocolText | None:
    if not (upload := request.files.get(UPLOAD)):
        return None
    name = printable(upload.filename or "")
    try:
        file = ProtocolText.decoded(upload.read(), name)
    except RoseError as error:
        raise EntryError(error.cause, error.remedy, field=UPLOAD) from None
    if "\0" in file.text or not file.text.strip():
        raise EntryError(f"{name} is empty, or is not text.", "Choose a TOML file.", field=UPLOAD)
    return file
