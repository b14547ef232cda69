"""A protocol's versions: who made each, when and why, what it changed, and its report."""

from collections.abc import Iterator

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.protocols.history import PastVersion, protocol_history
from rose_monitor.conduct.reports.writing import open_report_file
from rose_monitor.design.model import Progress
from rose_monitor.reports.document import Paragraph, facts
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Heading, Links
from rose_monitor.web.forms import Answer
from rose_monitor.web.page import links_to, page
from rose_monitor.web.pages.reports.formats import ENDING, document_download, format_links
from rose_monitor.web.routing import IN_TRIAL, database, route
from rose_monitor.web.work import Work
from rose_monitor.wording.design.changes import changes_table
from rose_monitor.wording.people import time_text


@route(f"{IN_TRIAL}/protocol", Permission.SEE_OPEN)
def versions(trial: str) -> Response:
    onward = {"registration.amend": "Amend it", "history.closed": "Show the closed details"}
    return page(
        "Protocol history",
        Links(links_to(onward)),
        *_described(protocol_history(database(), trial)),
        Paragraph("Block sizes are closed, and so this page shows no change to them.", "caveat"),
    )


@route(f"{IN_TRIAL}/closed-protocol", Permission.SEE_CLOSED)
def closed(trial: str) -> Response:
    history = protocol_history(database(), trial, closed=True)
    return page("Closed protocol history", *_described(history), closed=True)


@route(f"{IN_TRIAL}/protocol/<int:number>{ENDING}", Permission.SEE_OPEN)
def version_file(trial: str, number: int, form: str) -> Answer:
    def download(content: bytes) -> Response:
        state = "SUPERSEDED " if number < len(protocol_history(database(), trial)) else ""
        return document_download(content, f"{state}{trial} protocol version {number} open", form)

    return Work("Making the report", _file, (trial, number, form), download)


def _described(history: list[PastVersion]) -> Iterator[Block]:
    for each in reversed(history):
        state = "in force" if each is history[-1] else "superseded"
        withheld = "Closed, because it was given after a look" if each.is_after_a_look else None
        yield Heading(f"Version {each.version} ({state})")
        yield facts(
            {
                "Amended" if each.changed else "Registered": time_text(each.time),
                "By": each.author,
                "Reason": each.reason or withheld,
                "Changed": ", ".join(each.changed) or None,
                "Block sizes": ", ".join(map(str, each.block_sizes or ())) or None,
                "Fingerprint": each.fingerprint,
            }
        )
        if each.version > 1:
            old = history[each.version - 2]
            yield changes_table(old.protocol, each.protocol, old.block_sizes, each.block_sizes)
        name = f"Version {each.version}"
        yield Links(format_links(name, "history.version_file", number=each.version))


def _file(db: Database, progress: Progress, trial: str, number: int, form: str) -> bytes:
    return open_report_file(db, trial, "protocol", protocol_version=number, form=form)
