"""Importing files."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn
from rose_monitor import Database, conduct

TRIAL, PROTOCOL = "ROSE-01", Path(__file__).parents[1] / "examples" / "protocol.toml"
PATIENTS = 100
"""Few, so that each has hundreds of events."""


def measure(folder: Path) -> Iterator[Result]:
    def command(patients: int, number: int) -> Command:
        db = _registered(folder / f"{patients}-{number}.db")
        return [ROSE, "import", TRIAL, made_up.patients_file(folder, patients), "--db", db]

    small, large = in_turn(lambda n: command(1000, n), lambda n: command(10_000, n), rounds=3)
    yield Result("Importing 10,000 patients", large.seconds, 5, "s")
    yield Result("Importing 10,000 patients", large.megabytes, 300, "MB")
    yield Result("Importing 10,000, against 1,000", large.seconds / small.seconds, 12, "times")
    yield from _adverse_events(folder)


def _adverse_events(folder: Path) -> Iterator[Result]:
    def command(events: int, number: int) -> Command:
        db = _registered(folder / f"events-{events}-{number}.db")
        conduct.import_file(Database(db), TRIAL, made_up.patients_file(folder, PATIENTS))
        return [ROSE, "import", TRIAL, _events_file(folder, events), "--adverse-events", "--db", db]

    small, large = in_turn(lambda n: command(5000, n), lambda n: command(50_000, n), rounds=3)
    yield Result("Importing 50,000 events", large.seconds, None, "s")
    yield Result("Importing 50,000 events", large.megabytes, 300, "MB")
    yield Result(
        "Importing 50,000 events, against 5,000", large.seconds / small.seconds, 12, "times"
    )


def _registered(db: Path) -> Path:
    conduct.register(Database(db), PROTOCOL)
    return db


def _events_file(folder: Path, events: int) -> Path:
    lines = ["patient,term,grade,onset,serious,related,action"]
    for number in range(events):
        nth, patient = divmod(number, PATIENTS)
        onset = date(2024, 11, 1) + timedelta(nth)
        lines.append(f"P{patient},Term {number % 211},{number % 4 + 1},{onset},no,yes,none")
    path = folder / f"events-{events}.csv"
    path.write_text("\n".join(lines))
    return path
