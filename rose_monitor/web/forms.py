"""Forms: shown, sent, and shown again with the error and all that was typed."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from flask import Response, request
from werkzeug.wrappers import Response as AnyResponse

from rose_monitor.access.credentials import Proof
from rose_monitor.conduct.arguments import calendar, optional_reason
from rose_monitor.errors import NotFoundError, RoseError, StaleError
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.reports.document import Paragraph
from rose_monitor.web.blocks import Block, Field, Form
from rose_monitor.web.page import page, status_of
from rose_monitor.web.problems import require_filled_in
from rose_monitor.web.routing import address, person
from rose_monitor.web.submissions import is_failure
from rose_monitor.web.unsaved import RESULT_AT, answers, is_secret, unsaved
from rose_monitor.web.work import Work

Values = Mapping[str, str]
Answer = AnyResponse | Work
DATE_HINT = "As 2026-03-31."
PARTIAL_HINT = "As 2026-03-31, or 2026-03 if the day is not known."
YES_NO = {"yes": "Yes", "no": "No"}
STEP = "step"


def reason_field(hint: str = "", *, optional: bool = False) -> Field:
    return Field("reason", "Reason", "textarea", hint, optional=optional, check=optional_reason)


def check_date(text: str) -> None:
    """Whole or partial. What a particular box cannot take beyond that is for `conduct` to say."""
    if not is_not_known(text):
        calendar().when(text)


def hidden(name: str, value: object) -> Field:
    return Field(name, kind="hidden", value=str(value))


def result_at(endpoint: str, **values: object) -> Field:
    """Where to send someone whose form was stored, if its own answer is lost."""
    return hidden(RESULT_AT, address(endpoint, **values))


def typed() -> Values:
    """What was sent. A box that was left out reads as empty."""
    sent = request.form if request.method == "POST" else request.args
    return defaultdict(str, sent.to_dict())


def whole_number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def refilled(form: Form, error: RoseError | None = None, keep: Sequence[str] = ()) -> Form:
    """With what was typed, secrets aside. The fields in `keep` take their fresh values."""
    values = typed()
    fields = [
        each
        if each.name in keep or is_secret(each.name)
        else replace(each, value=values[each.name])
        for each in form.fields
    ]
    return replace(form, fields=fields, error=error.notice if error else None)


def keeping_later_answers(form: Form) -> Form:
    """For going back from a check page: what was typed on that page is there again afterwards."""
    own = {each.name for each in form.fields}
    later = [hidden(name, value) for name, value in answers(unsaved()).items() if name not in own]
    return replace(form, fields=[*form.fields, *later])


def form_page(
    title: str,
    form: Form,
    submit: Callable[[Values], Answer],
    *before: Block,
    after: Sequence[Block] = (),
    closed: bool = False,
    when_stale: Sequence[Block] = (),
) -> Answer:
    """`when_stale` shows what has changed. The form's `seen` is then brought up to date."""

    def again(error: RoseError) -> Response:
        is_stale = isinstance(error, StaleError)
        shown = refilled(form, error, keep=["seen"] * is_stale)
        news = when_stale if is_stale else ()
        return page(title, *before, *news, shown, *after, status=_status(error), closed=closed)

    if request.method != "POST":
        return page(title, *before, form, *after, closed=closed)
    return attempt(lambda: submit(_filled_in(form)), again)


def checked_form_page(
    title: str,
    form: Form,
    check: Callable[[Values, RoseError | None], Answer],
    confirm: Callable[[Values], Answer],
    *before: Block,
    closed: bool = False,
) -> Answer:
    """A form, a `check_page`, and only then the deed. If that is refused, it is checked again."""

    def again(error: RoseError | None) -> Response:
        status = _status(error) if error else 200
        shown = keeping_later_answers(refilled(form, error))
        return page(title, *before, shown, status=status, closed=closed)

    def checking(error: RoseError | None) -> Answer:
        return attempt(lambda: check(_filled_in(form), error), again)

    if request.method != "POST":
        return page(title, *before, form, closed=closed)
    if request.form.get("second"):
        return again(None)
    if request.form.get(STEP) == "confirm":
        return attempt(lambda: confirm(typed()), checking)
    return checking(None)


def check_page(
    title: str,
    first: Form,
    last: Form,
    error: RoseError | None,
    *blocks: Block,
    closed: bool = False,
) -> Response:
    """What is about to be done. `last` has the button, and carries the first form's values."""
    own = [each.name for each in last.fields]
    carried = [
        hidden(each.name, typed()[each.name]) for each in first.fields if each.name not in own
    ]
    shown = refilled(last, error, keep=[e.name for e in last.fields if e.kind == "hidden"])
    fields = [*carried, *shown.fields, hidden(STEP, "confirm")]
    form = replace(shown, fields=fields, second="Change something")
    return page(title, *blocks, form, status=_status(error) if error else 200, closed=closed)


def attempt(action: Callable[[], Answer], on_refusal: Callable[[RoseError], Answer]) -> Answer:
    try:
        answer = action()
    except RoseError as error:
        if is_failure(error):
            raise
        return on_refusal(error)
    if isinstance(answer, Work) and answer.on_refusal is None:
        return replace(answer, on_refusal=on_refusal)
    return answer


def proof_fields() -> list[Field]:
    """For showing again who is at the keyboard."""
    password = Field("password", "Your password", "password", autocomplete="current-password")
    code = Field(
        "code",
        "Code",
        hint="A new one from your authenticator app, or a recovery code.",
        autocomplete="one-time-code",
    )
    return [password, code] if person().uses_codes else [password]


def signing_text(meaning: str) -> Paragraph:
    return Paragraph(
        f"You sign as {person().full_name}, and your signature means: “{meaning}”", "headline"
    )


def proof_of(values: Values) -> Proof:
    return Proof(values["password"], values["code"])


def _filled_in(form: Form) -> Values:
    require_filled_in(form)
    return typed()


def _status(error: RoseError) -> int:
    # The page is there, even if what was typed into it names something that is not.
    return 400 if isinstance(error, NotFoundError) else status_of(error)
