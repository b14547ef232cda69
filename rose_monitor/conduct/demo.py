"""A whole made-up trial, through the same functions as a real one."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from rose_monitor.conduct.decisions import decide
from rose_monitor.conduct.entry import outcome, withdraw
from rose_monitor.conduct.looks import analyze
from rose_monitor.conduct.randomization import randomize
from rose_monitor.conduct.registration import register
from rose_monitor.conduct.reporting import report
from rose_monitor.conduct.verification import verify
from rose_monitor.errors import FileError
from rose_monitor.files import PathLike
from rose_monitor.reports import look_text
from rose_monitor.reports.design_text import sizes_text
from rose_monitor.resources import shipped_folder
from rose_monitor.store.database import Database

START, DAYS_APART, DAYS_TO_ASSESS = date(2025, 1, 6), 5, 56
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
    database: Path
    story: tuple[str, ...]
    reports: tuple[Path, ...]
    warnings: tuple[str, ...]


def demo(folder: PathLike | None = None, *, user: str = "demo") -> Demo:
    """Run the made-up trial in a folder that has none yet, by default a new `rose-demo`."""
    from rose_monitor.reports.render import load_weasyprint

    try:
        load_weasyprint()
        suffix, warnings = "pdf", []
    except FileError as error:
        suffix, warnings = "html", [f"The demo's reports are HTML. {error}"]
    path = _new_folder(folder)
    outputs = [
        path / f"{kind}-{'closed' if closed else 'open'}.{suffix}" for kind, closed in REPORTS
    ]
    if taken := [each for each in (path / "rose.db", *outputs) if each.exists()]:
        raise FileError(f"{taken[0]} already exists. Give the demo another folder.")
    db = Database(path / "rose.db", user)
    story = _conduct(db)
    for (kind, closed), output in zip(REPORTS, outputs, strict=True):
        warnings += report(db, "DEMO-01", kind, output, closed=closed).warnings
    checked = verify(db)
    story.append(checked.problem or f"Verified the record: {checked.entries} audit entries.")
    return Demo(path / "rose.db", tuple(story), tuple(outputs), tuple(warnings))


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
    trial, (interim, final) = protocol.trial.id, protocol.design.looks
    story = [
        f"Registered {trial}, a made-up trial of {protocol.arms.low} against {protocol.arms.high}: "
        f"{sizes_text(final)}, with an interim at {sizes_text(interim)}."
    ]
    scripts = {arm: iter(outcomes.split()) for arm, outcomes in SCRIPT.items()}

    def accrue(numbers: range) -> date:
        for number in numbers:
            patient, day = f"P{number + 1:03}", START + timedelta(DAYS_APART * number)
            arm = randomize(db, trial, patient, date=day, site=SITES[number % len(SITES)]).arm
            result, assessed = next(scripts[arm]), day + timedelta(DAYS_TO_ASSESS)
            if result == "W":
                withdraw(db, trial, patient, reason="Moved away", date=day + timedelta(10))
            else:
                response, toxicity = result.rstrip("!"), "yes" if "!" in result else "no"
                outcome(db, trial, patient, response=response, toxicity=toxicity, date=assessed)
        return assessed

    def hold(kind: str, cutoff: date, reason: str | None = None) -> str:
        look = analyze(db, trial, kind, cutoff=cutoff, reason=reason)
        low, high = look.analysis.low, look.analysis.high
        story.append(
            f"{look.name.capitalize()}, {cutoff}: {low.responders}/{low.analysed} responded on the "
            f"low dose and {high.responders}/{high.analysed} on the high. "
            f"{look_text.recommendation_sentence(look)}"
        )
        return look.analysis.recommendation

    cutoff = accrue(range(sum(interim.sizes)))
    decide(db, trial, hold("interim", cutoff), reason="The board followed the design")
    cutoff = accrue(range(sum(interim.sizes), sum(final.sizes)))
    story.append("The board continued. One patient withdrew, so the trial ended off plan.")
    hold("final", cutoff, "Enrollment closed one evaluable patient short")
    return story
