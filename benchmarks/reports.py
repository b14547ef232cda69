"""Writing reports."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROSE, Result, in_turn, python
from rose_monitor import Database, conduct


def measure(folder: Path) -> Iterator[Result]:
    db = made_up.filled_store(folder / "rose.db", 1, 60)
    conduct.analyze(Database(db), "T0", "interim", cutoff="2024-07-20")
    conduct.analyze(Database(db), "T0", "final")
    one_line = f"weasyprint.HTML(string='One line').write_pdf({str(folder / 'floor.pdf')!r})"
    floor, report = in_turn(
        lambda _: python(f"import matplotlib, weasyprint; {one_line}"),
        lambda n: [
            ROSE,
            "report",
            "T0",
            "final",
            "--closed",
            "-o",
            folder / f"{n}.pdf",
            "--db",
            db,
        ],
    )
    what = "A closed final report of 60 patients"
    yield Result(f"{what}, against a one-line PDF", report.seconds / floor.seconds, 2.5, "times")
    yield Result(what, report.megabytes, 400, "MB")
