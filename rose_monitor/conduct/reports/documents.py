"""From a trial's record to the contents of any of its reports."""

from dataclasses import replace

from rose_monitor.conduct.looks.held import seen_today
from rose_monitor.conduct.looks.reviews import REVIEWS
from rose_monitor.conduct.looks.status import closed_status, open_status
from rose_monitor.conduct.looks.updates import UPDATES
from rose_monitor.conduct.permission import Sight
from rose_monitor.conduct.reports import views
from rose_monitor.conduct.reports.justifying import case_of
from rose_monitor.conduct.reports.requests import DRAFTS, ReportRequest
from rose_monitor.reports import open_report, safety_review
from rose_monitor.reports.closed_reports import (
    closed_look_report,
    closed_status_report,
    closed_update_report,
)
from rose_monitor.reports.document import Document
from rose_monitor.reports.justification import justification
from rose_monitor.reports.views import OpenView
from rose_monitor.store.records.model import TrialRecord


def document(record: TrialRecord, request: ReportRequest, user: str, sees: Sight) -> Document:
    if request.kind == "status":
        return _status(record, request.closed, user, sees)
    today = views.view_today(user, record, open_status(record), sees)
    if request.kind == "justification":
        return justification(case_of(record, today))
    if request.kind == "protocol":
        return _protocol(record, today, request)
    if request.kind in DRAFTS:
        return _draft(today, request.kind)
    return {"update": _update, "safety": _review}.get(request.kind, _look)(record, today, request)


def _protocol(record: TrialRecord, today: OpenView, request: ReportRequest) -> Document:
    from rose_monitor.design.review import review_design
    from rose_monitor.design.robustness import sensitivity
    from rose_monitor.reports.protocol_report import protocol_report

    locked = request.locked_version(record)
    view, design = views.view_under(today, locked), locked.protocol.design
    figures = review_design(design), sensitivity(design)
    if request.closed:
        notes = views.closed_notes(record, deviations=())
        return protocol_report(view, *figures, notes, locked.block_sizes)
    return protocol_report(view, *figures)


def _draft(today: OpenView, kind: str) -> Document:
    from rose_monitor.reports.charter import charter
    from rose_monitor.reports.plan import analysis_plan

    return analysis_plan(today) if kind == "plan" else charter(today)


def _status(record: TrialRecord, closed: bool, user: str, sees: Sight) -> Document:
    if not closed:
        status = sees.of(open_status(record))
        return open_report.open_status_report(views.view_today(user, record, status, sees), status)
    by_arm = closed_status(record)
    notes = views.closed_notes(record, views.deviations_today(record))
    view = views.view_today(user, record, by_arm, sees)
    return closed_status_report(view, notes, by_arm, record.patients)


def _look(record: TrialRecord, today: OpenView, request: ReportRequest) -> Document:
    look = request.held_look(record)
    shared = views.view_as_frozen(record, today, look, look.analysis)
    if not request.closed:
        name = record.name_of_look(look.interim)
        return open_report.open_look_report(shared, name, bool(look.retraction))
    view = views.closed_view(record, shared, look, look.analysis, look.data.earlier)
    return closed_look_report(view, seen_today(record, look))


def _update(record: TrialRecord, today: OpenView, request: ReportRequest) -> Document:
    number, update = request.held_in(UPDATES, record)
    name, found = f"{UPDATES.name} {number}", update.follow_up
    shared = views.view_as_frozen(record, today, update, found)
    if not request.closed:
        return open_report.open_update_report(shared, name)
    view = views.closed_view(record, shared, update, found, [e.analysis for e in record.looks])
    is_superseded = update not in record.updates
    return closed_update_report(view, UPDATES.seen_today(record, update), name, is_superseded)


def _review(record: TrialRecord, today: OpenView, request: ReportRequest) -> Document:
    number, frozen = request.held_in(REVIEWS, record)
    # Who is pending follows from the responses, and a review has none.
    shared = replace(today, withholds_pending=True)
    shared = views.view_as_frozen(record, shared, frozen, frozen.review)
    name = f"{REVIEWS.name} {number}"
    if not request.closed:
        return safety_review.open_review_report(shared, name)
    held, is_superseded = REVIEWS.seen_today(record, frozen), frozen not in record.reviews
    patients = frozen.data.patients_in_cohorts
    return safety_review.closed_review_report(shared, held, patients, name, is_superseded)
