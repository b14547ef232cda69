"""A whole made-up trial, through the same functions as a real one."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from rose_monitor import clock
from rose_monitor.analysis.since import HeldLook
from rose_monitor.conduct.decisions import decide
from rose_monitor.conduct.enrollment import randomize
from rose_monitor.conduct.entry import outcome, withdraw
from rose_monitor.conduct.looks import analyze
from rose_monitor.conduct.registration import register
from rose_monitor.conduct.reporting import report
from rose_monitor.conduct.verification import verify
from rose_monitor.errors import FileError
from rose_monitor.files import PathLike
from rose_monitor.notices import Notice
from rose_monitor.resources import shipped_folder
from rose_monitor.store.database import Database
from rose_monitor.wording import look as look_text
from rose_monitor.wording.design import sizes_text

TRIAL, TIME_TO_ASSESS = "DEMO-01", timedelta(weeks=8)
SITES = ("Site 01", "Site 02", "Site 01", "Site 03", "Site 02")
# Each arm's outcomes in its order of enrollment, so that the story is the same whatever the
# randomization gives. An exclamation mark is a toxicity, and W a withdrawal.
SCRIPT = {
    "low": "SD PR PD SD! PD PR SD PD SD PR PD! SD CR PD SD PR PD SD! SD PD W PR SD PD SD! PD PR SD",
    "high": "PR SD! PD CR SD PR! PD SD PD PR! SD PD PR SD "
    "PD! PR SD PR PD PR SD CR PD PR! SD PR PD SD!",
}
REPORTS = (
    ("protocol", False),
    ("interim", False),
    ("interim", True),
    ("status", True),
    ("final", False),
    ("final", True),
)


@dataclass(frozen=True)
class Demo:
    database: str
    story: tuple[str, ...]
    reports: tuple[Path, ...]
    warnings: tuple[Notice, ...]


def demo(folder: PathLike | None = None, *, db: Database | None = None) -> Demo:
    """Run the made-up trial. By default its database and reports go in a new folder."""
    from rose_monitor.reports.rendering.pango import load_weasyprint

    try:
        load_weasyprint()
        suffix, warnings = "pdf", []
    except FileError as error:
        suffix, warnings = "html", [error.notice.prefixed("The demo's reports are HTML. ")]
    path = _new_folder(folder)
    outputs = [
        path / f"{kind}-{'closed' if closed else 'open'}.{suffix}" for kind, closed in REPORTS
    ]
    made = outputs if db else [path / "rose.db", *outputs]
    if taken := [each for each in made if each.exists()]:
        raise FileError(f"{taken[0]} already exists.", "Give the demo another folder.")
    db = db or Database(path / "rose.db", "demo")
    story = _conduct(db)
    for (kind, closed), output in zip(REPORTS, outputs, strict=True):
        warnings += report(db, TRIAL, kind, output, closed=closed).warnings
    checked = verify(db)
    story.append(checked.problem or f"Verified the record: {checked.entries} audit entries.")
    return Demo(db.backend.name, tuple(story), tuple(outputs), tuple(warnings))


def _new_folder(folder: PathLike | None) -> Path:
    names = (Path("rose-demo" + f"-{number}" * (number > 1)) for number in count(1))
    path = next(name for name in names if not name.exists()) if folder is None else Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {path}: {error.strerror}.") from None
    return path


def _conduct(db: Database) -> list[str]:
    protocol = register(db, shipped_folder("templates") / "demo.toml").protocol
    (interim, final), clinic = protocol.design.looks, _Clinic(db, protocol.design.total)
    story = [
        f"Registered {TRIAL}, a made-up trial of {protocol.arms.low} against {protocol.arms.high}: "
        f"{sizes_text(final)}, with an interim at {sizes_text(interim)}."
    ]
    look = analyze(db, TRIAL, "interim", cutoff=clinic.run_until_assessed(sum(interim.sizes)))
    decide(db, TRIAL, look.analysis.recommendation, reason="The board followed the design")
    story += [
        _told(look),
        "The board continued. One patient withdrew, so the trial ended off plan.",
    ]
    cutoff, reason = (
        clinic.run_until_assessed(sum(final.sizes)),
        "One patient could not be replaced",
    )
    return [*story, _told(analyze(db, TRIAL, "final", cutoff=cutoff, reason=reason))]


def _told(look: HeldLook) -> str:
    low, high = look.analysis.low, look.analysis.high
    return (
        f"{look.name.capitalize()}: {low.responders}/{low.analysed} responded on the low dose and "
        f"{high.responders}/{high.analysed} on the high. {look_text.recommendation_sentence(look)}"
    )


class _Clinic:
    """Enrolls the made-up patients, slowly at first, and assesses each eight weeks later."""

    def __init__(self, db: Database, patients: int) -> None:
        start = clock.today() - timedelta(365)
        self._db = db
        self._days = [start + timedelta(round(12 * number**0.8)) for number in range(patients)]
        self._scripts = {arm: iter(outcomes.split()) for arm, outcomes in SCRIPT.items()}
        self._arms: list[str] = []
        self._assessed = 0

    def run_until_assessed(self, patients: int) -> date:
        cutoff = self._days[patients - 1] + TIME_TO_ASSESS
        for number in range(len(self._arms), bisect_right(self._days, cutoff)):
            day, site = self._days[number], SITES[number % len(SITES)]
            self._arms.append(randomize(self._db, TRIAL, _id(number), date=day, site=site).arm)
        for number in range(self._assessed, patients):
            patient, day = _id(number), self._days[number] + TIME_TO_ASSESS
            result = next(self._scripts[self._arms[number]])
            response, toxicity = result.rstrip("!"), "yes" if "!" in result else "no"
            if result == "W":
                withdraw(self._db, TRIAL, patient, reason="Moved away", date=day)
            else:
                outcome(self._db, TRIAL, patient, response=response, toxicity=toxicity, date=day)
        self._assessed = patients
        return cutoff


def _id(number: int) -> str:
    return f"P{number + 1:03}"
