"""Writing reports."""

from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn, python
from rose_monitor import Database, conduct
from rose_monitor.conduct.demo_story import TRIAL, conduct_the_trial


def measure(folder: Path) -> Iterator[Result]:
    plain, demo = made_up.filled_store(folder / "rose.db", 1, 60), folder / "demo.db"
    conduct.analyze(Database(plain), "T0", "interim", cutoff="2024-07-20")
    conduct.analyze(Database(plain), "T0", "final")
    conduct_the_trial(Database(demo))
    large = made_up.followed_store(folder / "large.db", 300, events=8)
    conduct.analyze(Database(large), "T0", "final", reason="Larger than planned")

    def final_report(db: Path, trial: str) -> Callable[[int], Command]:
        arguments = ROSE, "report", trial, "final", "--closed", "--db", db
        return lambda n: [*arguments, "-o", folder / f"{db.stem}-{n}.pdf"]

    one_line = f"weasyprint.HTML(string='One line').write_pdf({str(folder / 'floor.pdf')!r})"
    floor, *reports, of_300 = in_turn(
        lambda _: python(f"import matplotlib, weasyprint; {one_line}"),
        final_report(plain, "T0"),
        final_report(demo, TRIAL),
        final_report(large, "T0"),
    )
    budgets = {"A closed final report of 60 patients": 2.5, "The demo's closed final report": 4}
    for (what, most), report in zip(budgets.items(), reports, strict=True):
        ratio = report.seconds / floor.seconds
        yield Result(f"{what}, against a one-line PDF", ratio, most, "times")
        yield Result(what, report.megabytes, 400, "MB")
    yield Result("A closed final report of 300 patients", of_300.seconds, 15, "s")
