"""Entering one patient's data."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn, python


def measure(folder: Path) -> Iterator[Result]:
    one, many = (made_up.filled_store(folder / f"{n}.db", n, 60) for n in (1, 200))

    def outcome(db: Path, number: int) -> Command:
        return [ROSE, "outcome", "T0", f"P{number}", "--response", "CR", "--db", db]

    floor, *costs = in_turn(
        lambda _: python("import click, sqlalchemy.orm"),
        lambda number: outcome(one, number),
        lambda number: outcome(many, number),
        lambda _: [ROSE, "status", "T0", "--db", one],
        lambda _: [ROSE, "status", "T0", "--db", many],
        rounds=15,
    )
    for name, (small, large) in {"outcome": costs[:2], "status": costs[2:]}.items():
        yield Result(
            f"rose {name}, against its imports", small.seconds / floor.seconds, 1.6, "times"
        )
        yield Result(
            f"rose {name}, 200 trials against 1", large.seconds / small.seconds, 1.2, "times"
        )
