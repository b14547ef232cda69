"""Importing files."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn


def measure(folder: Path) -> Iterator[Result]:
    def command(patients: int, number: int) -> Command:
        db = made_up.register(folder / f"{patients}-{number}.db", "T0")
        return [ROSE, "import", "T0", made_up.patients_file(folder, patients), "--db", db]

    small, large = in_turn(lambda n: command(1000, n), lambda n: command(10_000, n), rounds=3)
    yield Result("Importing 10,000 patients", large.seconds, 5, "s")
    yield Result("Importing 10,000 patients", large.megabytes, 300, "MB")
    yield Result("Importing 10,000, against 1,000", large.seconds / small.seconds, 12, "times")
