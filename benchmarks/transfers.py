"""A whole data transfer."""

import resource
import shutil
import subprocess
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from statistics import median

from benchmarks.measuring import ROSE, Command, Cost, Result, cost_of
from rose_monitor import Database, conduct
from rose_monitor.demo.cohort import simulated_patients
from rose_monitor.demo.transfer import sdtm_files
from rose_monitor.resources import shipped_folder

TRIAL, START = "DEMO-02", date(2023, 1, 2)
LAST_ENROLLED, CUTOFF = date(2024, 6, 28), date(2025, 1, 31)
FEW, MANY, PAUSE_SECONDS = 30, 300, 0.5
LAB_VISITS = 33
"""With 300 patients, that makes about 200,000 rows in all."""


def measure(folder: Path) -> Iterator[Result]:
    (small, small_cut), (large, cut) = prepared(folder, FEW), prepared(folder, MANY)
    busy = Path(shutil.copy(large, folder / "busy.db"))
    tenth = _cost("transfer", TRIAL, small_cut, "--db", small)
    first, again = (_cost("transfer", TRIAL, cut, "--db", large) for _ in range(2))
    look = _cost("analyze", TRIAL, "final", "--reason", "To measure it", "--db", large)
    yield Result("A transfer of 200,000 rows", first.seconds, 30, "s of CPU")
    yield Result("A transfer of 200,000 rows", first.megabytes, 500, "MB")
    yield Result("The same cut again", again.seconds, 15, "s of CPU")
    yield Result("The same cut again", again.megabytes, 500, "MB")
    yield Result(
        "A transfer of 300 patients, against 30", first.seconds / tenth.seconds, 12, "times"
    )
    yield Result("A look on that trial", look.seconds, 10, "s of CPU")
    waits = _entries_during_a_transfer(busy, cut)
    yield Result(f"The median of {len(waits)} entries meanwhile", median(waits), 0.5, "s")
    yield Result("The slowest of them", max(waits), None, "s")


def _cost(*arguments: str | Path) -> Cost:
    """In seconds of CPU, from one run, since each changes the database."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = cost_of([ROSE, *arguments]).megabytes
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Cost(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak)


def _entries_during_a_transfer(path: Path, cut: Path) -> list[float]:
    db, waits = Database(path), list[float]()
    conduct.enroll(db, TRIAL, "BY-HAND", arm="low", date=START)
    command: Command = [ROSE, "transfer", TRIAL, cut, "--db", path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as taking:
        while taking.poll() is None:
            started = time.perf_counter()
            conduct.adverse(db, TRIAL, "BY-HAND", term=f"Term {len(waits)}", grade=1, date=CUTOFF)
            waits.append(time.perf_counter() - started)
            time.sleep(PAUSE_SECONDS)
    assert taking.returncode == 0
    return waits


def prepared(folder: Path, patients: int) -> tuple[Path, Path]:
    """A database with a made-up trial and no patients, and a folder with a transfer for it."""
    db, cut = folder / f"{patients}.db", folder / f"cut-{patients}"
    file = shipped_folder("templates") / "demo_transfer.toml"
    protocol = conduct.register(Database(db), file).protocol
    everyone = simulated_patients(
        protocol, size=patients, seed=1, start=START, end=CUTOFF, last_enrolled=LAST_ENROLLED
    )
    cut.mkdir()
    for name, text in sdtm_files(protocol, everyone, CUTOFF, lab_visits=LAB_VISITS).items():
        (cut / name).write_text(text, newline="")
    return db, cut
