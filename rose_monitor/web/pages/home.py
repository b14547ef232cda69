"""What must I do today?"""

from collections.abc import Iterator

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients import caseload
from rose_monitor.reports.document import Items, Paragraph
from rose_monitor.web.blocks import Block, Heading, Link, Links
from rose_monitor.web.page import TRIAL_PAGES, links_to, page
from rose_monitor.web.pages.looks.alerts import alerts_for_home
from rose_monitor.web.pages.looks.decisions import awaiting_my_signature
from rose_monitor.web.pages.looks.trial import standing_in_words
from rose_monitor.web.pages.patients import checks
from rose_monitor.web.pages.patients.worklist import work_blocks
from rose_monitor.web.pages.reports.releases import to_read_or_sign
from rose_monitor.web.routing import address, database, person, route

MOST_SHOWN = 25


@route("/", Permission.KEEP_ACCOUNT)
def today() -> Response:
    me = person()
    alerts = [block for trial in me.trials for block in alerts_for_home(trial)]
    blocks: list[Block] = [*alerts, *(block for trial in me.trials for block in _trial(trial))]
    if me.may(Permission.REGISTER) and not me.trials:
        ways = {"design.design": "Design a trial", "registration.register": "Register a protocol"}
        blocks += [Heading("A new trial"), Links(links_to(ways))]
    if me.may(Permission.MANAGE_PEOPLE):
        blocks += [Heading("People"), Links(links_to({"admin.listing": "People and roles"}))]
    return page(
        "Today", *blocks or ["You have no role yet. Ask an admin for one."], closed=bool(alerts)
    )


def _trial(trial: str) -> Iterator[Block]:
    yield Heading(Link(trial, address("trial.overview", trial=trial)))
    yield Paragraph(caseload.protocol_of(database(), trial).trial.title, "caveat")
    yield Links(links_to(TRIAL_PAGES, trial)[1:])
    if person().may(Permission.SEE_OPEN, trial):
        yield " ".join(standing_in_words(trial))
    if person().may(Permission.SEE_RELEASED, trial):
        yield from to_read_or_sign(trial)
    if person().may(Permission.DECIDE, trial) and (unsigned := awaiting_my_signature(trial)):
        yield Items(list(unsigned), "Awaiting your signature", "warnings")
    if person().may(Permission.ENTER_DATA, trial):
        may_query = person().may(Permission.RAISE_QUERIES, trial)
        yield from work_blocks(trial, MOST_SHOWN, [*checks.home_blocks(trial)] if may_query else [])
