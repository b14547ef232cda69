"""Entering an adverse event in a trial that has five watches."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn
from rose_monitor import Database, conduct

WATCH = """
[[watch]]
id = "watch-{0}"
events = {{terms = ["Term {0}"]}}
limit = 0.15
false_alarm = 0.1
"""
EVENTS_EACH, ENTRIES = 5, 45


def measure(folder: Path) -> Iterator[Result]:
    """Every entry timed is of a watched term, and so changes a count."""
    stores = [_store(folder, *each) for each in ((60, 0), (60, 5), (6000, 5))]
    in_python: list[list[float]] = [[] for _ in stores]
    databases = [Database(each) for each in stores]
    for number in range(10, 10 + ENTRIES):
        for db, times in zip(databases, in_python, strict=True):
            started = perf_counter()
            conduct.adverse(db, "T0", f"P{number}", term="Term 0", grade=2, date="2025-01-01")
            times.append(perf_counter() - started)

    def command(db: Path, number: int) -> Command:
        event = "--term", "Term 1", "--grade", "2", "--date", "2025-01-01"
        return [ROSE, "adverse", "T0", f"P{10 + number}", *event, "--db", db]

    costs = in_turn(*(lambda number, db=db: command(db, number) for db in stores))
    ways = {"conduct.adverse": map(median, in_python), "rose adverse": (e.seconds for e in costs)}
    for name, (none, small, large) in ways.items():
        yield Result(f"{name}, five watches against none", small / none, 1.5, "times")
        yield Result(f"{name}, with them, 6,000 patients against 60", large / small, 2, "times")


def _store(folder: Path, patients: int, watches: int) -> Path:
    db = made_up.followed_store(folder / f"{patients}-{watches}.db", patients, EVENTS_EACH)
    if watches:
        file = db.with_suffix(".toml")
        file.write_text(file.read_text() + "".join(map(WATCH.format, range(watches))))
        conduct.amend(Database(db), file, reason="To watch")
    return db
