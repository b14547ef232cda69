"""Making the submission package."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import ROSE, Result, in_turn
from rose_monitor import Database
from rose_monitor.conduct.demo_story import TRIAL, conduct_the_trial


def measure(folder: Path) -> Iterator[Result]:
    conduct_the_trial(Database(db := folder / "demo.db"))
    closed_report = ROSE, "report", TRIAL, "update", "--closed", "--db", db
    report, package = in_turn(
        lambda n: [*closed_report, "-o", folder / f"{n}.pdf"],
        lambda n: [ROSE, "package", TRIAL, "--db", db, "-o", folder / f"{n}.zip"],
        rounds=5,
    )
    ratio = package.seconds / report.seconds
    yield Result("The demo's package, against its closed PDF", ratio, 3, "times")
    yield Result("The demo's package", package.megabytes, 400, "MB")
