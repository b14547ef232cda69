"""The open reports, and the list of closed ones."""

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.reports.writing import open_report_file
from rose_monitor.design.model import Progress
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Heading, Links
from rose_monitor.web.forms import Answer
from rose_monitor.web.page import page
from rose_monitor.web.pages.looks.holding import held_so_far, look_meant
from rose_monitor.web.pages.reports.formats import ENDING, document_download, format_links
from rose_monitor.web.pages.reports.releases import release_blocks
from rose_monitor.web.routing import IN_TRIAL, database, person, route
from rose_monitor.web.work import Work


@route(f"{IN_TRIAL}/reports", Permission.SEE_OPEN)
def listing(trial: str) -> Response:
    held = held_so_far(standing(database(), trial))
    names = {
        "protocol": "Locked protocol",
        "plan": "Statistical analysis plan",
        "charter": "Board charter",
        "status": "Trial status",
    }
    names |= {which: f"{name}, cut-off {cutoff}" for which, (name, cutoff) in held.items()}
    links = [
        Links(format_links(name, "downloads.open_file", which=which))
        for which, name in names.items()
    ]
    return page(
        "Reports",
        *(release_blocks(trial) if person().may(Permission.SEE_RELEASED, trial) else ()),
        Heading("Open reports"),
        "These pool the arms, and have no responses and no result.",
        *links,
    )


@route(f"{IN_TRIAL}/reports/<text:which>{ENDING}", Permission.SEE_OPEN)
def open_file(trial: str, which: str, form: str) -> Answer:
    arguments = trial, *look_meant(which), form
    return Work(
        "Making the report",
        _open_file,
        arguments,
        lambda content: document_download(content, f"{trial} {which} open", form),
    )


def _open_file(
    db: Database, progress: Progress, trial: str, kind: str, look: int | None, form: str
) -> bytes:
    return open_report_file(db, trial, kind, look=look, form=form)
