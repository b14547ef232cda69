"""The patients behind a closed report: who died, had a serious event, or is behind an alert."""

from functools import partial

from flask import Response

from rose_monitor.access.roles import Permission
from rose_monitor.analysis.evidence.profiles import Profile
from rose_monitor.charts.profile import profile_chart
from rose_monitor.conduct.reports.profiles import patient_profiles
from rose_monitor.conduct.reports.releases import one_release
from rose_monitor.design.model import Progress
from rose_monitor.reports.document import facts
from rose_monitor.store.database import Database
from rose_monitor.web.blocks import Block, Chart, Link, Links
from rose_monitor.web.page import page
from rose_monitor.web.pages.reports.releases import CLOSED, banner
from rose_monitor.web.routing import address, database, route
from rose_monitor.web.work import Work
from rose_monitor.wording.evidence import profiles as text
from rose_monitor.wording.table import Row, Table

PROFILES = f"{CLOSED}/<int:entry>/profiles"
DRAWN = "The tables below as one timeline, with the lab tests that were ever out of range."


@route(PROFILES, Permission.SEE_RELEASED)
def listing(trial: str, entry: int) -> Work:
    def shown(found: list[Profile]) -> Response:
        rows: list[Row] = [
            (
                Link(e.patient.id, address("profiles.one", entry=entry, number=e.patient.number)),
                text.dose_received(e),
                "; ".join(e.grounds),
            )
            for e in found
        ]
        table = Table("Patients", ("Patient", "Dose received", "Why"), rows, text_columns=3)
        nobody = "By its cut-off nobody had died, had a serious event, or was behind an alert."
        return _page("Patient profiles", trial, entry, table if rows else nobody)

    return Work("Reading the profiles", _read, (trial, entry, None), shown, closed=True)


@route(f"{PROFILES}/<int:number>", Permission.SEE_RELEASED)
def one(trial: str, entry: int, number: int) -> Work:
    def shown(found: list[Profile]) -> Response:
        (profile,) = found
        chart = Chart(f"Timeline to {profile.cutoff}", DRAWN, partial(profile_chart, profile))
        return _page(
            f"Profile of {profile.patient.id}",
            trial,
            entry,
            facts(text.profile_facts(profile)),
            chart if profile.start else None,
            *text.profile_tables(profile),
            Links([Link("All the profiles", address("profiles.listing", entry=entry))]),
        )

    return Work("Reading the profile", _read, (trial, entry, number), shown, closed=True)


def _page(title: str, trial: str, entry: int, *blocks: Block) -> Response:
    report = one_release(database(), trial, entry)
    about = f"This is as it was frozen for the closed report: {report.name.lower()}."
    back = Links([Link("Back to the report", address("releases.one", entry=entry))])
    return page(title, banner(report), about, *blocks, back, closed=True)


def _read(
    db: Database, progress: Progress, trial: str, entry: int, number: int | None
) -> list[Profile]:
    return patient_profiles(db, trial, entry, number)
