"""Checking the record: one trial's among others, and all of it."""

from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn
from rose_monitor import Database, conduct

PATIENTS, EVENTS = 3000, 32
"""With five assessments each, that is 111,000 assessments and events."""


def measure(folder: Path) -> Iterator[Result]:
    alone, crowded = folder / "alone.db", made_up.followed_store(folder / "x.db", PATIENTS, EVENTS)
    conduct.analyze(Database(crowded), "T0", "final", reason="To have a look to recompute")
    for db in (alone, crowded):
        made_up.register(db, "S")
        conduct.import_file(Database(db), "S", made_up.patients_file(folder, 60))
        conduct.analyze(Database(db), "S", "final", reason="To have a look to hold again")

    def look(db: Path) -> Callable[[int], Command]:
        return lambda _: [ROSE, "analyze", "S", "final", "--redo", "--reason", "Again", "--db", db]

    quick, slow = in_turn(look(alone), look(crowded))
    what = "111,000 assessments and events"
    ratio = slow.seconds / quick.seconds
    yield Result(f"A look beside a trial of {what}, against alone", ratio, 1.2, "times")
    verify, backup = in_turn(
        lambda _: [ROSE, "verify", "--db", crowded],
        lambda _: [ROSE, "backup", folder / "x.backup", "--force", "--db", crowded],
        rounds=3,
    )
    yield Result(f"Verifying {what}, and their look", verify.seconds, 10, "s")
    yield Result(f"Verifying {what}, and their look", verify.megabytes, 400, "MB")
    yield Result(f"Backing up {what}", backup.seconds, None, "s")
    yield Result(f"Backing up {what}", backup.megabytes, 400, "MB")
