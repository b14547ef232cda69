"""A trial's overview, and its status: open, and closed."""

from functools import partial

from flask import Response

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.status.standing import ClosedStatus, Standing
from rose_monitor.charts.accrual import accrual_chart, accrual_description
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.patients.caseload import protocol_of
from rose_monitor.conduct.permission import sight
from rose_monitor.design.model import Progress
from rose_monitor.grammar import sentence_case
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Chart, Links, warning_box
from rose_monitor.web.page import links_to, page
from rose_monitor.web.pages.patients.worklist import work_blocks
from rose_monitor.web.routing import IN_TRIAL, database, person, route
from rose_monitor.web.work import Work
from rose_monitor.wording.doses import dose_facts
from rose_monitor.wording.evidence.safety import safety_line, summary_table, terms_table
from rose_monitor.wording.looks import status as text
from rose_monitor.wording.people import role_text
from rose_monitor.wording.table import Table


@route(IN_TRIAL, Permission.SEE_PROTOCOL)
def overview(trial: str) -> Response:
    protocol = protocol_of(database(), trial)
    details = {
        "Sponsor": protocol.trial.sponsor,
        **dose_facts(protocol),
        "Endpoint": protocol.endpoint.name,
        "Your role": "; ".join(role_text(each) for each in person().grants if each.trial == trial),
    }
    work = work_blocks(trial) if person().may(Permission.ENTER_DATA, trial) else ()
    return page(trial, Paragraph(protocol.trial.title, "headline"), facts(details), *work)


@route(f"{IN_TRIAL}/status", Permission.SEE_OPEN)
def status(trial: str) -> Response:
    found = standing(database(), trial)
    pooled = found.pooled
    looks: list[tuple[str, ...]] = [
        (sentence_case(each.name), str(each.cutoff)) for each in found.looks
    ]
    looks += [("Follow-up update", str(cutoff)) for cutoff in found.updates]
    looks += [("Safety review", str(cutoff)) for cutoff in found.reviews]
    sites: list[tuple[str, ...]] = [
        (each.name or "Not recorded", str(each.enrolled)) for each in pooled.sites
    ]
    return page(
        "Status",
        Paragraph(" ".join(_sentences(found)), "headline"),
        _accrual(found),
        Table("Accrual by site", ("Site", "Enrolled"), sites) if sites else None,
        text.pending_table(found),
        Table("Looks held", ("Look", "Cut-off"), looks, text_columns=2) if looks else None,
        *text.retraction_sentences(found.retractions),
        Paragraph("This page pools the arms. It has no responses and no result.", "caveat"),
    )


@route(f"{IN_TRIAL}/closed-status", Permission.SEE_CLOSED_STATUS)
def closed_status(trial: str) -> Work:
    """A worker reads it, since it needs every adverse event."""
    return Work("Reading the status", _closed_status, (trial,), _closed_status_page, closed=True)


def _closed_status(db: Database, progress: Progress, trial: str) -> Standing:
    return conduct.status(db, trial, closed=True)


def _closed_status_page(found: ClosedStatus) -> Response:
    toxicity, cautions = text.unscheduled_toxicity(found)
    return page(
        "Closed status",
        Paragraph(" ".join(text.standing_sentences(found)), "headline"),
        safety_line(found.safety, found.toxicity, found.unrecorded) if found.enrolled else None,
        warning_box(cautions),
        *text.watch_tables(found),
        text.disposition_table(found),
        summary_table(found.protocol, found.safety, found.unrecorded),
        toxicity,
        terms_table(found.protocol, found.safety),
        Links(
            links_to({"mail.closed_queue": "Mail about alerts and looks"}, found.protocol.trial.id),
            "list",
        ),
        Paragraph("This page compares no responses, and is not a look.", "caveat"),
        closed=True,
    )


def standing_in_words(trial: str) -> list[str]:
    return _sentences(standing(database(), trial))


def _accrual(found: Standing) -> Chart | None:
    if not (days := found.pooled.accrual_days):
        return None
    svg = partial(accrual_chart, found.protocol, days, found.as_of)
    return Chart("Accrual against plan", accrual_description(found.protocol, days), svg)


def _sentences(found: Standing) -> list[str]:
    is_withheld = sight(database(), found.protocol.trial.id).withholds_pending(found.protocol)
    return (text.blinded_sentences if is_withheld else text.standing_sentences)(found)
