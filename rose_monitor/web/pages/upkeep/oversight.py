"""The audit trail, who has seen closed data, and the state of the record."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import urlencode

from flask import Response, request

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import day_to_search
from rose_monitor.conduct.patients.exporting import AuditEntry
from rose_monitor.conduct.upkeep import oversight
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.store.audit.ledger import CLOSED_ACCESS
from rose_monitor.store.audit.search import PAGE_OF_ENTRIES, AuditFilter
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Field, Form, Link, Links, warning_box
from rose_monitor.web.forms import DATE_HINT, Answer, refilled, typed, whole_number
from rose_monitor.web.page import links_to, page
from rose_monitor.web.routing import IN_TRIAL, database, route
from rose_monitor.web.work import Work
from rose_monitor.wording.audit import change_text
from rose_monitor.wording.people import author_text, time_text
from rose_monitor.wording.table import Table

OVERSEE = Permission.OVERSEE
ACTIONS_IN_A_TRIAL = (
    "adverse amend analyze audit backup correct decide discard enroll event export grant import "
    "mapping measure outcome patients query randomize register report retract revoke sign "
    "status verify withdraw"
).split()
PAGES = {
    "oversight.audit": "Audit trail",
    "oversight.closed_audit": "Audit trail with closed values",
    "oversight.closed_access": "Who has seen closed data",
    "oversight.verify": "State of the record",
}


@route(f"{IN_TRIAL}/audit", OVERSEE)
def audit(trial: str) -> Response:
    return audit_page("Audit trail", partial(oversight.search_audit, database(), trial), _others())


@route(f"{IN_TRIAL}/closed-audit", Permission.SEE_CLOSED)
def closed_audit(trial: str) -> Response:
    search = partial(oversight.search_audit, database(), trial, closed=True)
    return audit_page("Audit trail with closed values", search, _others(), closed=True)


@route(f"{IN_TRIAL}/closed-access", OVERSEE)
def closed_access(trial: str) -> Response:
    def search(wanted: AuditFilter) -> Sequence[AuditEntry]:
        return oversight.search_audit(database(), trial, replace(wanted, closed_access=True))

    limit = (
        "Sites and data managers see the patients whose data they enter, and that is not listed."
    )
    return audit_page("Who has seen closed data", search, _others(), limit)


@route(f"{IN_TRIAL}/verify", OVERSEE, form=True)
def verify(trial: str) -> Answer:
    def shown(_: object = None) -> Response:
        last = oversight.search_audit(database(), trial, AuditFilter(action="verify"))[:1]
        about = (
            "This checks the audit chain, this trial's rows, allocations and signatures, and "
            "recomputes each look."
        )
        state = _state(last[0]) if last else ["It has not been verified from here yet."]
        return page(title, _others(), *state, about, Form("Verify now"))

    title = "State of the record"
    return Work(title, _verify, (trial,), shown) if request.method == "POST" else shown()


def audit_page(
    title: str,
    search: Callable[[AuditFilter], Sequence[AuditEntry]],
    *before: Block,
    actions: Sequence[str] = ACTIONS_IN_A_TRIAL,
    numbered: bool = True,
    closed: bool = False,
) -> Response:
    fields = [
        Field("user", "User", hint="Their user name.", optional=True),
        Field(
            "action", "Action", "select", choices={each: each for each in actions}, optional=True
        ),
        Field("since", "From", hint=DATE_HINT, optional=True),
        Field("until", "To", hint=DATE_HINT, optional=True),
    ]
    form = Form("Filter", fields, method="get")
    try:
        wanted = _typed_filter()
    except EntryError as error:
        return page(title, *before, refilled(form, error), status=400)
    return page(title, *before, refilled(form), *_listed(search(wanted), numbered), closed=closed)


def _typed_filter() -> AuditFilter:
    values = typed()
    since, until = (day_to_search(values[name], name) for name in ("since", "until"))
    if since and until and until < since:
        raise EntryError(f"“To” is before “From”, which is {since}.", field="until")
    return AuditFilter(
        values["user"].strip(),
        values["action"],
        since,
        until,
        before=whole_number(values["before"]),
    )


def _listed(entries: Sequence[AuditEntry], numbered: bool) -> Iterator[Block]:
    header = ("Entry", "When", "Who", "Action", "Subject", "Change", "Reason")[not numbered :]
    rows: list[tuple[str, ...]] = [
        (
            str(e.sequence),
            time_text(e.time),
            author_text(e.user, e.authenticated),
            e.action,
            e.subject or "",
            "Saw closed data" if e.new == CLOSED_ACCESS else change_text(e.old, e.new),
            e.reason or "",
        )[not numbered :]
        for e in entries
    ]
    note = (
        "A name that is not marked as signed in is only what someone at the terminal said it was."
    )
    yield (
        Table("The latest first", header, rows, note, len(header))
        if rows
        else "There are no such entries."
    )
    if len(entries) == PAGE_OF_ENTRIES:
        earlier = {**request.args, "before": entries[-1].sequence}
        yield Links([Link("Earlier entries", f"{request.path}?{urlencode(earlier)}")])


def _others() -> Links:
    return Links(
        links_to({name: words for name, words in PAGES.items() if name != request.endpoint})
    )


def _state(last: AuditEntry) -> list[Block]:
    found = last.new
    verdict = (
        "The record was intact."
        if found["ok"]
        else f"The record was NOT intact. {found['problem']}"
    )
    return [
        Paragraph(verdict, "headline" if found["ok"] else "warnings"),
        warning_box(found["warnings"]),
        facts(
            {
                "Last verified": f"{time_text(last.time)}, by {last.user}",
                "Audit head": found["head"],
            },
            "hashes",
        ),
    ]


def _verify(db: Database, progress: Progress, trial: str) -> None:
    oversight.verify_trial(db, trial)
