"""The open reports, and the list of closed ones."""

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.reports.writing import open_report_pdf
from rose_monitor.design.model import Progress
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Heading, Link, Links
from rose_monitor.web.forms import Answer
from rose_monitor.web.page import page
from rose_monitor.web.pages.looks.holding import held_so_far, look_meant
from rose_monitor.web.pages.reports.releases import release_blocks
from rose_monitor.web.routing import IN_TRIAL, address, database, person, route
from rose_monitor.web.work import Work, pdf_download


@route(f"{IN_TRIAL}/reports", Permission.SEE_OPEN)
def listing(trial: str) -> Response:
    held = held_so_far(standing(database(), trial))
    names = {"protocol": "Locked protocol", "status": "Trial status"}
    names |= {which: f"{name}, cut-off {cutoff}" for which, (name, cutoff) in held.items()}
    links = [
        Link(f"{name} (PDF)", address("downloads.open_pdf", which=which))
        for which, name in names.items()
    ]
    return page(
        "Reports",
        *(release_blocks(trial) if person().may(Permission.SEE_RELEASED, trial) else ()),
        Heading("Open reports"),
        "These pool the arms, and have no responses and no result.",
        Links(links, "list"),
    )


@route(f"{IN_TRIAL}/reports/<text:which>.pdf", Permission.SEE_OPEN)
def open_pdf(trial: str, which: str) -> Answer:
    arguments = trial, *look_meant(which)
    return Work(
        "Making the report",
        _open_pdf,
        arguments,
        lambda pdf: pdf_download(pdf, f"{trial} {which} open"),
    )


def _open_pdf(db: Database, progress: Progress, trial: str, kind: str, look: int | None) -> bytes:
    return open_report_pdf(db, trial, kind, look=look)
