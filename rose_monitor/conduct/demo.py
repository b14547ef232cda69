"""A whole made-up trial, through the same functions as a real one."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from rose_monitor.conduct.reports.writing import report
from rose_monitor.conduct.upkeep.verification import verify
from rose_monitor.errors import FileError
from rose_monitor.files import PathLike
from rose_monitor.notices import Notice
from rose_monitor.store.database import Database

REPORTS = (
    ("interim", "shell"),
    ("update", "closed"),
    ("protocol", "open"),
    ("interim", "open"),
    ("interim", "closed"),
    ("status", "closed"),
    ("final", "open"),
    ("final", "closed"),
)


@dataclass(frozen=True)
class Demo:
    database: str
    story: tuple[str, ...]
    reports: tuple[Path, ...]
    warnings: tuple[Notice, ...]


def demo(folder: PathLike | None = None, *, db: Database | None = None, doses: int = 2) -> Demo:
    """Run the made-up trial. By default its database and reports go in a new folder."""
    from rose_monitor.conduct.demo_story import TRIAL, conduct_the_trial
    from rose_monitor.reports.rendering.pango import load_weasyprint

    try:
        load_weasyprint()
        suffix, warnings = "pdf", []
    except FileError as error:
        suffix, warnings = "html", [error.notice.prefixed("The demo's reports are HTML. ")]
    path = _new_folder(folder)
    outputs = [path / f"{kind}-{form}.{suffix}" for kind, form in REPORTS]
    made = outputs if db else [path / "rose.db", *outputs]
    if taken := [each for each in made if each.exists()]:
        raise FileError(f"{taken[0]} already exists.", "Give the demo another folder.")
    db = db or Database(path / "rose.db", "demo")
    story = conduct_the_trial(db, doses)
    for (kind, form), output in zip(REPORTS, outputs, strict=True):
        written = report(db, TRIAL, kind, output, closed=form == "closed", shell=form == "shell")
        warnings += written.warnings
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
