"""Blocks to a whole page, with the navigation that its reader may use."""

from collections.abc import Sequence
from functools import lru_cache

from flask import Response, current_app, flash, g, redirect, render_template, request
from markupsafe import Markup, escape
from werkzeug.wrappers import Response as AnyResponse

from rose_monitor.errors import (
    NotFoundError,
    NotPermittedError,
    RoseError,
    StaleError,
    StoreError,
    ThrottledError,
)
from rose_monitor.notices import Action, Input, Notice
from rose_monitor.reports.document import Paragraph
from rose_monitor.web.blocks import Block, Button, Field, Form, Link
from rose_monitor.web.routing import address, is_open_to_me
from rose_monitor.web.unsaved import typed_blocks, unsaved
from rose_monitor.web.worker import where
from rose_monitor.wording.table import Table

START = "<!--main-->"
"""In every page, between its frame and its content."""
LONGEST_MESSAGE, MOST_MESSAGES = 400, 5
"""Messages for the next page travel in a cookie, which is small."""
TRIAL_PAGES = {
    "trial.overview": "Overview",
    "caseload.listing": "Patients",
    "enrollment.randomize": "Randomize",
    "queries.listing": "Queries",
    "checks.listing": "Checks",
    "importing.upload": "Import",
    "trial.status": "Status",
    "trial.closed_status": "Closed status",
    "holding.listing": "Looks",
    "downloads.listing": "Reports",
    "decisions.listing": "Decisions",
    "history.versions": "Protocol",
    "registration.amend": "Amend",
    "closing.overview": "Closing",
    "package.overview": "Package",
    "oversight.audit": "Oversight",
}
OTHER_PAGES = {
    "home.today": "Home",
    "design.design": "Design",
    "admin.listing": "People",
    "account.overview": "Account",
}
ACTIONS = {
    "analyze": "Looks",
    "amend": "Amend",
    "decide": "Decisions",
    "outcome": "Add an assessment",
    "adverse": "Add an adverse event",
    "event": "Record an event",
    "withdraw": "Withdraw",
    "patients": "Patients",
    "verify": "Oversight",
    "audit": "Oversight",
}
STATUSES: dict[type[RoseError], int] = {
    NotPermittedError: 403,
    NotFoundError: 404,
    StaleError: 409,
    ThrottledError: 429,
    StoreError: 503,
}


def page(title: str, *blocks: Block, status: int = 200, closed: bool = False) -> Response:
    """`closed` marks a page that shows data by arm, or a result."""
    who = g.db.person if "db" in g else None
    trial = (request.view_args or {}).get("trial")
    trial = trial if who and trial in who.trials else None
    html = render_template(
        "page.html",
        title=title,
        blocks=[each for each in blocks if each],
        errors=[each for each in blocks if isinstance(each, Form) and each.error],
        closed=closed,
        person=who,
        trial=trial,
        pages=links_to(OTHER_PAGES) if who else [],
        trial_pages=links_to(TRIAL_PAGES) if trial else [],
    )
    return Response(html, status)


def links_to(pages: dict[str, str], trial: str | None = None) -> list[Link]:
    """Those of these pages that the reader may use."""
    values = {"trial": trial} if trial else {}
    return [
        Link(text, address(endpoint, **values))
        for endpoint, text in pages.items()
        if is_open_to_me(endpoint, trial)
    ]


def done(message: str, where: str, warnings: Sequence[str] = ()) -> AnyResponse:
    """Go on to another page, so that a reload sends nothing again."""
    flash(message[:LONGEST_MESSAGE], "done")
    for warning in warnings[:MOST_MESSAGES]:
        flash(worded(warning)[:LONGEST_MESSAGE], "warnings")
    return redirect(where, 303)


def refusal_page(error: RoseError, title: str = "", *after: Block) -> Response:
    status = status_of(error)
    usual = {403: "Not for your role", 404: "Not found", 503: "The record cannot be used now"}
    lines = map(Paragraph, worded(error.notice).split("\n"))
    title = title or usual.get(status, "That could not be done")
    return page(title, *lines, *after or typed_blocks(unsaved()), status=status)


def fault_page() -> Response:
    advice = "Look at the record before you try again, and tell whoever runs this server."
    return page("Something went wrong", advice, status=500)


def log_fault(error: BaseException) -> None:
    # By the route's name: an address can hold a patient's ID or a one-time link.
    current_app.logger.error("%s %s failed: %s", request.method, request.endpoint, where(error))


def status_of(error: RoseError) -> int:
    return next((code for kind, code in STATUSES.items() if isinstance(error, kind)), 400)


def worded(text: str, fields: Sequence[Field] = ()) -> str:
    """A remedy in a page's terms: its boxes and its links, and no flags."""
    labels = {each.name: each.label for each in fields if each.label}

    def on_a_page(term: Input | Action) -> str:
        if isinstance(term, Action):
            return f"“{ACTIONS.get(term.name, term.name.capitalize())}”"
        label = labels.get(term.name, term.name.replace("_", " ").capitalize())
        return f"“{label}”" if term.value in (None, "...") else f"“{label}: {term.value}”"

    return text.worded(on_a_page) if isinstance(text, Notice) else text


def as_cells(row: Sequence[str], table: Table, is_words: bool) -> Markup:
    """A row of a table. A template would take longer over these than over all the rest."""
    cells = []
    for place, cell in enumerate(row):
        opening, tag = ('th scope="row"', "th") if cell and not place else ("td", "td")
        column = _column_label(table.header[place]) if is_words else ""
        style = "figure" if place >= table.text_columns else "short" if len(cell) < 24 else "long"
        text = str(escape(worded(cell) if isinstance(cell, Notice) else cell))
        if isinstance(cell, Button):
            text = render_template("button.html", button=cell)
        elif isinstance(cell, Link):
            text = f'<a href="{escape(cell.href)!s}">{text}</a>'
        cells.append(f'<{opening}{column} class="{style}">{text}</{tag}>')
    return Markup("".join(cells))


@lru_cache(typed=True)
def _column_label(heading: str) -> str:
    return f' data-column="{escape(heading)}"'
