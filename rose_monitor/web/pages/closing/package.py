"""The submission package and the justification, for the statistician and an unblinded sponsor."""

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.closing.package import justification_file, package_file
from rose_monitor.conduct.looks.status import standing
from rose_monitor.design.model import Progress
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Heading, Link, Links
from rose_monitor.web.forms import Answer
from rose_monitor.web.page import page
from rose_monitor.web.pages.reports.formats import ENDING, document_download, format_links
from rose_monitor.web.routing import IN_TRIAL, address, database, route
from rose_monitor.web.work import Work, download

SEE, PACKAGE, TITLE = Permission.SEE_PACKAGE, f"{IN_TRIAL}/package", "Submission package"


@route(PACKAGE, SEE)
def overview(trial: str) -> Response:
    if not standing(database(), trial).looks:
        return page(TITLE, "The package is made from a look, and none has been held.")
    return page(
        TITLE,
        "These files are closed, and each download is logged. They are made from the latest look "
        "or update. Read the warnings on the justification's first page before you send them on.",
        Heading("The justification"),
        "It sets out the figures on each dose, and leaves the judgment to its authors.",
        Links(format_links("Dose justification", "package.justification")),
        Heading("The whole package"),
        "It has the justification, the datasets behind it, the adverse-event tables for "
        "ClinicalTrials.gov, and the trial's record.",
        Links([Link("Submission package (zip)", address("package.whole"))]),
    )


@route(f"{PACKAGE}.zip", SEE)
def whole(trial: str) -> Answer:
    return Work(
        "Making the package",
        _package,
        (trial,),
        lambda content: download(content, f"{trial} package closed.zip", "application/zip"),
        closed=True,
    )


@route(f"{PACKAGE}/justification{ENDING}", SEE)
def justification(trial: str, form: str) -> Answer:
    return Work(
        "Making the justification",
        _justification,
        (trial, form),
        lambda content: document_download(content, f"{trial} justification closed", form),
        closed=True,
    )


def _package(db: Database, progress: Progress, trial: str) -> bytes:
    return package_file(db, trial)


def _justification(db: Database, progress: Progress, trial: str, form: str) -> bytes:
    return justification_file(db, trial, form)
