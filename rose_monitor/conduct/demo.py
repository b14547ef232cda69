"""A whole made-up trial, through the same functions as a real one."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import count
from pathlib import Path

from rose_monitor import clock
from rose_monitor.conduct.protocols.registration import preview
from rose_monitor.conduct.reports.writing import report
from rose_monitor.conduct.upkeep.verification import verify
from rose_monitor.errors import FileError
from rose_monitor.files import PathLike, new_file
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.resources import shipped_folder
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
TRANSFER = "transfer-protocol.toml", "made-up-transfer-1.zip", "made-up-transfer-2.zip"


@dataclass(frozen=True)
class Demo:
    database: str
    story: tuple[str, ...]
    reports: tuple[Path, ...]
    warnings: tuple[Notice, ...]
    transfer: tuple[Path, ...] = ()
    """A protocol that is not registered, and two successive transfers for it."""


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
    transfer = [path / each for each in TRANSFER]
    made = [*[path / "rose.db"] * (db is None), *outputs, *transfer]
    if taken := [each for each in made if each.exists()]:
        raise FileError(f"{taken[0]} already exists.", "Give the demo another folder.")
    db = db or Database(path / "rose.db", "demo")
    story = conduct_the_trial(db, doses)
    for (kind, form), output in zip(REPORTS, outputs, strict=True):
        written = report(db, TRIAL, kind, output, closed=form == "closed", shell=form == "shell")
        warnings += written.warnings
    checked = verify(db)
    story.append(checked.problem or f"Verified the record: {checked.entries} audit entries.")
    write_transfers(*transfer)
    protocol, first, second = map(str, transfer)
    steps = Action("register", protocol), Action("transfer", "DEMO-02", first), second
    trying = Remedy("To try it, run {} and {}, and then give the later cut, {}.", *steps)
    story.append(Notice("There is a made-up data transfer too.", trying))
    return Demo(db.backend.name, tuple(story), tuple(outputs), tuple(warnings), tuple(transfer))


def write_transfers(protocol_file: Path, *zips: Path) -> None:
    """The trial is half enrolled at the first cut, and whole at the second, which is today's."""
    from zipfile import ZIP_DEFLATED, ZipFile

    from rose_monitor.demo.cohort import simulated_patients
    from rose_monitor.demo.transfer import sdtm_files
    from rose_monitor.patients.cutoff import at_cutoff

    with new_file(protocol_file, private=False, force=False) as file:
        file.write((shipped_folder("templates") / "demo_transfer.toml").read_bytes())
    protocol, today = preview(protocol_file).protocol, clock.today()
    start, full, halfway = (today - timedelta(days) for days in (720, 180, 350))
    patients = simulated_patients(
        protocol, size=protocol.design.total, seed=1, start=start, end=today, last_enrolled=full
    )
    for path, cutoff in zip(zips, (halfway, today), strict=True):
        with (
            new_file(path, private=False, force=False) as file,
            ZipFile(file, "w", ZIP_DEFLATED) as archive,
        ):
            for name, text in sdtm_files(protocol, at_cutoff(patients, cutoff), cutoff).items():
                archive.writestr(name, text)


def _new_folder(folder: PathLike | None) -> Path:
    names = (Path("rose-demo" + f"-{number}" * (number > 1)) for number in count(1))
    path = next(name for name in names if not name.exists()) if folder is None else Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {path}: {error.strerror}.") from None
    return path
