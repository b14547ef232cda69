"""The alerts that await the board, for the pages that show them. Closed."""

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.looks.status import alerts
from rose_monitor.conduct.patients.caseload import protocol_of
from rose_monitor.reports.document import Items
from rose_monitor.web.blocks import Block, Links
from rose_monitor.web.page import links_to
from rose_monitor.web.routing import database, person
from rose_monitor.wording.watching.alerts import alert_sentence

ONWARD = {"trial.closed_status": "See their events", "decisions.record": "Record a decision"}


def alert_box(trial: str, heading: str) -> Items | None:
    if not person().may(Permission.SEE_CLOSED_STATUS, trial):
        return None
    protocol = protocol_of(database(), trial)
    lines = [alert_sentence(protocol, each) for each in alerts(database(), trial)]
    return Items(lines, heading, "warnings") if lines else None


def alerts_for_home(trial: str) -> list[Block]:
    box = alert_box(trial, f"Safety alert in {trial}")
    return [box, Links(links_to(ONWARD, trial))] if box else []
