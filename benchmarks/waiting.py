"""An entry in a large trial, alone and while another process reads all of it."""

import subprocess
import time
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from statistics import median, quantiles

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result
from rose_monitor import Database, conduct

SMALL, LARGE, ROUNDS, PAUSE_SECONDS = 60, 6000, 59, 0.02


class Clerk:
    """Enters one new assessment after another, and times each."""

    def __init__(self, path: Path) -> None:
        self.path, self._db, self._entries = path, Database(path), count()

    def entry(self) -> float:
        months, patient = divmod(next(self._entries), SMALL)
        day = date(2025, 1, 1) + timedelta(months)
        started = time.perf_counter()
        assert conduct.outcome(self._db, "T0", f"P{patient}", response="SD", date=day).changed
        seconds = time.perf_counter() - started
        time.sleep(PAUSE_SECONDS)
        return seconds

    def entries_during(self, command: Command) -> list[float]:
        reader = subprocess.Popen([*command, "--db", self.path], stdout=subprocess.DEVNULL)
        costs = []
        while reader.poll() is None:
            costs.append(self.entry())
        assert reader.returncode == 0
        return costs


def measure(folder: Path) -> Iterator[Result]:
    small, large = (Clerk(made_up.filled_store(folder / f"{n}.db", 1, n)) for n in (SMALL, LARGE))
    conduct.analyze(Database(large.path), "T0", "final", reason="To have a look to report")
    few, many = zip(*((small.entry(), large.entry()) for _ in range(ROUNDS)), strict=True)
    idle = median(many)
    yield Result(
        f"conduct.outcome ({1000 * idle:.0f} ms), 6,000 patients against 60",
        idle / median(few),
        2,
        "times",
    )
    readers: dict[str, Command] = {
        "a closed report": [ROSE, "report", "T0", "final", "--closed", "-o", folder / "final.pdf"],
        "verify": [ROSE, "verify"],
    }
    for name, command in readers.items():
        costs = large.entries_during(command)
        what = f"conduct.outcome during {name} (the slowest {1000 * max(costs):.0f} ms)"
        yield Result(f"{what}, median against idle", median(costs) / idle, 3, "times")
        yield Result(
            f"{what}, 95th percentile against idle", quantiles(costs, n=20)[-1] / idle, 3, "times"
        )
