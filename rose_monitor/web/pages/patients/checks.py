"""The data checks: on Home, for the whole trial, and for one patient."""

from collections.abc import Iterator, Sequence

from flask import Response, request

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.checks import (
    DataChecks,
    check_everyone,
    checks,
    checks_at_hand,
    query_finding,
)
from rose_monitor.design.model import Progress
from rose_monitor.errors import RoseError
from rose_monitor.grammar import count
from rose_monitor.store.database import Database
from rose_monitor.store.records.findings import Finding, Findings, keep
from rose_monitor.web.blocks import Block, Button, Link, Links
from rose_monitor.web.forms import Answer, attempt, whole_number
from rose_monitor.web.page import done, page, refusal_page
from rose_monitor.web.routing import IN_TRIAL, ON_PATIENT, address, database, local, route
from rose_monitor.web.work import Work
from rose_monitor.wording.data_checks import TITLES, query_words, summary_sentence
from rose_monitor.wording.table import Table

TITLE = "Data checks"
SETTLED = "Settled by a query that was closed"
MOST_ON_HOME, MOST_OF_A_CHECK = 5, 50


@route(f"{IN_TRIAL}/checks", Permission.RAISE_QUERIES)
def listing(trial: str) -> Answer:
    def shown(result: DataChecks) -> Response:
        return page(TITLE, _summary(result.findings), *_of_each_check(result))

    def once_checked(known: Findings) -> Response:
        keep(database(), known)
        return shown(checks_at_hand(database(), trial))

    result = checks_at_hand(database(), trial)
    return Work(TITLE, _check, (trial,), once_checked) if result.unchecked else shown(result)


@route(f"{ON_PATIENT}/checks", Permission.RAISE_QUERIES)
def of_patient(trial: str, patient: str) -> Response:
    found = checks(database(), trial, patient).findings
    back = Links([Link(f"Go to {patient}'s record", address("caseload.one"))], "list")
    return page(f"{TITLE}: {patient}", _summary(found), _table(trial, "Findings", found), back)


@route(f"{ON_PATIENT}/checks/query", Permission.RAISE_QUERIES, form=True, get=False)
def raise_query(trial: str, patient: str) -> Answer:
    back = local(request.args.get("back", ""))

    def submit() -> Answer:
        number = query_finding(database(), trial, patient, request.args.get("finding", ""))
        return done(f"Query {number} of {patient} is raised.", back)

    def refused(error: RoseError) -> Response:
        return refusal_page(error, "No query was raised", Links([Link("Go back", back)]))

    return attempt(submit, refused)


def home_blocks(trial: str) -> Iterator[Block]:
    """The gravest few of those with no query."""
    result, everything = checks_at_hand(database(), trial), address("checks.listing", trial=trial)
    new = [each for each in result.findings if each.state == "new"]
    if result.unchecked:
        yield Links(
            [Link(f"Run the data checks on {count(result.unchecked, 'patient')}", everything)]
        )
    more = Link(f"See all {len(new)}", everything) if len(new) > MOST_ON_HOME else ""
    yield _table(trial, "Data checks with no query yet", new, slice(MOST_ON_HOME), more)


def _summary(found: Sequence[Finding]) -> str:
    return summary_sentence(sum(each.state == "new" for each in found))


def _of_each_check(result: DataChecks) -> Iterator[Block]:
    """Those with no query come first, and those whose query was closed come last of all."""
    groups: dict[str, list[Finding]] = {caption: [] for caption in (*TITLES.values(), SETTLED)}
    for each in sorted(result.findings, key=lambda each: each.state != "new"):
        groups[SETTLED if each.state == "closed" else TITLES[each.check]].append(each)
    start = 0
    if (only := request.args.get("only", "")) in groups:
        groups, start = {only: groups[only]}, whole_number(request.args.get("start", "")) or 0
        yield Links([Link("All the checks", address("checks.listing"))], "list")
    end = start + MOST_OF_A_CHECK
    for caption, found in groups.items():
        further = address("checks.listing", only=caption, start=end)
        more = Link("See the next ones", further) if len(found) > end else ""
        yield _table(result.trial, caption, found, slice(start, end), more)


def _table(
    trial: str, caption: str, found: Sequence[Finding], places: slice = slice(None), note: str = ""
) -> Table | None:
    rows = [_row(trial, each) for each in found[places]]
    header = "Patient", "Site", "Question for the site", "Query"
    return Table(f"{caption} ({len(found)})", header, rows, note, len(header)) if rows else None


def _row(trial: str, finding: Finding) -> tuple[str, ...]:
    def to(endpoint: str, **values: object) -> str:
        return address(endpoint, trial=trial, patient=finding.patient, **values)

    if finding.query:
        words = query_words(finding.query, finding.state)
        query = Link(words, to("queries.one", number=finding.query))
    else:
        back = request.full_path.removesuffix("?")
        query = Button(
            "Raise query", to("checks.raise_query", finding=finding.reference, back=back)
        )
    question = finding.question
    if finding.figures:
        question = f"{question} (Not in the query: {finding.figures})"
    has_more = finding.check == "response" and not finding.figures
    patient = Link(finding.patient, to("checks.of_patient" if has_more else "caseload.one"))
    return patient, finding.site or "", question, query


def _check(db: Database, progress: Progress, trial: str) -> Findings:
    return check_everyone(db, trial, progress)
