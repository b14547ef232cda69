"""Registering and amending: a protocol file, a preview of what it locks, and only then the deed.

The file is typed, pasted or uploaded. No server keeps it between requests.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from flask import Response, request

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import required_reason
from rose_monitor.conduct.patients.caseload import protocol_of
from rose_monitor.conduct.protocols.amending import Basis, protocol_source
from rose_monitor.errors import EntryError, RoseError, StaleError
from rose_monitor.notices import Notice
from rose_monitor.protocol.arguments import arguments_of
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.protocol.writer import new_source, with_design
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.user_text import printable
from rose_monitor.web.blocks import Block, Code, Field, Form, Heading, Link, Links, warning_box
from rose_monitor.web.forms import (
    STEP,
    Answer,
    Values,
    attempt,
    check_page,
    form_page,
    hidden,
    reason_field,
    typed,
    whole_number,
)
from rose_monitor.web.page import page, status_of
from rose_monitor.web.pages.protocols import locking as work
from rose_monitor.web.pages.protocols.design_inputs import chosen_plan, given
from rose_monitor.web.pages.protocols.locking import Version
from rose_monitor.web.routing import IN_TRIAL, address, database, person, route
from rose_monitor.web.work import Work, download
from rose_monitor.wording.design.summary import inputs_text

SOURCE, UPLOAD = "source", "upload"
Edit = Callable[[str, RoseError | None], Answer]
"""Shows this text in the box, with any refusal."""


def file_form(
    source: str, error: RoseError | None, action: str, more: Sequence[Field] = ()
) -> Form:
    hint = "In TOML. Whatever follows a # is a comment."
    fields = [
        Field(SOURCE, "Protocol file", "code", hint, source),
        Field(
            UPLOAD,
            "Or upload a file",
            "file",
            "It takes the place of the text above.",
            stands_in_for=[SOURCE],
        ),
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


DETAILS = [
    Field("trial", "Trial ID", hint="As ROSE-01. It can never be changed."),
    Field("title", "Title"),
]
EXAMPLE_DOSES = {"low": 240, "mid": 480, "mid1": 480, "mid2": 720, "high": 960}
REASON = reason_field("Why the protocol changes. It is open if no look has been held yet.")


@route("/design/use", Permission.REGISTER, form=True)
def start() -> Answer:
    def submit(values: Values) -> Answer:
        return _edit_new(new_source(plan, **{each.name: values[each.name] for each in fields}))

    plan = chosen_plan()
    fields = DETAILS + [
        Field(arm, f"{arm.capitalize()} dose", hint=f"As {EXAMPLE_DOSES[arm]} mg.")
        for arm in plan.targets
    ]
    amendments = [
        Link(f"Amend {trial}", address("registration.amend", trial=trial, **arguments_of(plan)))
        for trial in person().trials
        if person().may(Permission.AMEND, trial)
    ]
    return form_page(
        "Name the new trial",
        Form("Continue", fields),
        submit,
        Paragraph(inputs_text(plan), "headline"),
        after=[Heading("Or give this design to a trial that is registered"), Links(amendments)],
    )


@route("/register", Permission.REGISTER, form=True)
def register() -> Answer:
    def check(file: ProtocolText) -> Work:
        def shown(new: Version) -> Response:
            advice = "A registered trial cannot be removed. Its protocol can only be amended."
            last = _last_form("Register this trial", file, new)
            blocks = [*_summary("This would register", new), *_locked(new), advice]
            return check_page("Check before you register", Form(""), last, None, *blocks)

        return Work("Working out the protocol", work.check_registration, (file,), shown)

    def confirm(file: ProtocolText) -> Work:
        def shown(new: Version) -> Response:
            role = None if new.is_repeat else "You are its statistician."
            return page("Trial registered", *_summary("Registered", new), role, _onward(new))

        return Work("Registering", work.register, (file, typed()["previewed"]), shown)

    if request.method != "POST":
        return _edit_new("")
    return answer_file("protocol.toml", _edit_new, check, confirm)


@route(f"{IN_TRIAL}/amend", Permission.AMEND, form=True)
def amend(trial: str) -> Answer:
    values = typed()
    basis, reason = Basis(trial, whole_number(values["seen"]) or 0), values["reason"]

    def edit(source: str, error: RoseError | None) -> Response:
        if not isinstance(error, StaleError):
            return _edit_amendment(basis, source, reason, error)
        latest, in_force = protocol_source(database(), trial)
        news = Heading(f"Version {latest.version}, which is now in force"), Code(in_force)
        return _edit_amendment(latest, source, reason, error, *news)

    def check(file: ProtocolText) -> Work:
        def shown(new: Version) -> Response:
            return check_page(
                "Check before you amend",
                Form("", [REASON, hidden("seen", basis.version)]),
                _last_form("Amend this protocol", file, new),
                None,
                *_summary("This would amend", new, Reason=reason),
                Heading("What changes in the file"),
                Paragraph("Lines that go start with a minus, and new ones with a plus.", "caveat"),
                Code(new.changed_lines),
                *_locked(new),
                "The new version governs the looks not yet held. Earlier ones stay in the record.",
                closed=True,
            )

        arguments = file, basis, required_reason(reason)
        return Work(
            "Working out the amendment", work.check_amendment, arguments, shown, closed=True
        )

    def confirm(file: ProtocolText) -> Work:
        def shown(new: Version) -> Response:
            return page("Protocol amended", *_summary("Amended", new), _onward(new), closed=True)

        arguments = file, basis, reason, values["previewed"]
        return Work("Amending", work.amend, arguments, shown, closed=True)

    if request.method != "POST":
        return _begin_amendment(trial)
    return answer_file(f"protocol-{trial}.toml", edit, check, confirm)


def _edit_new(source: str, error: RoseError | None = None) -> Response:
    return page(
        "Protocol of a new trial",
        "Check the endpoint, and add any stopping rules, measures and strata. Nothing is saved "
        "until you have seen a preview and registered it.",
        None if source else Links([Link("Start from a design", address("design.design"))]),
        file_form(source, error, address("registration.register")),
        status=status_of(error) if error else 200,
    )


def _begin_amendment(trial: str) -> Response:
    plan = chosen_plan() if given() else None
    basis, source = protocol_source(database(), trial)
    present = protocol_of(database(), trial).design.plan
    if plan is None or plan.doses != present.doses:
        other = Link("Choose another design", address("design.design", **arguments_of(present)))
        kept = (
            f"This trial has {present.doses} doses, so the design that you chose is not filled in."
        )
        return _edit_amendment(
            basis, source, "", None, warning_box([kept] if plan else []), Links([other])
        )
    chosen = Paragraph(f"The design that you chose is filled in. {inputs_text(plan)}", "headline")
    return _edit_amendment(basis, with_design(source, plan), "", None, chosen)


def _edit_amendment(
    basis: Basis, source: str, reason: str, error: RoseError | None, *before: Block
) -> Response:
    more = replace(REASON, value=reason), hidden("seen", basis.version)
    return page(
        "Amend the protocol",
        f"This amends version {basis.version}. Nothing is saved until you have seen a preview "
        "and confirmed it.",
        *before,
        file_form(source, error, address("registration.amend"), more),
        status=status_of(error) if error else 200,
        closed=True,
    )


def _last_form(button: str, file: ProtocolText, new: Version) -> Form:
    fields = hidden(SOURCE, file.source), hidden("previewed", new.fingerprint)
    return Form(button, fields, is_grave=True)


def _summary(verb: str, new: Version, **more: str) -> list[Block]:
    return [
        Paragraph("This was done already, and stands.", "done") if new.is_repeat else None,
        Paragraph(f"{verb} {new.change}", "headline"),
        warning_box(new.warnings),
        facts({**new.details, **more, "Fingerprint": new.fingerprint}),
    ]


def _locked(new: Version) -> list[Block]:
    return [Heading("What would be locked"), *new.parts]


def _onward(new: Version) -> Links:
    return Links([Link(f"Go to {new.trial}", address("trial.overview", trial=new.trial))])
