import compileall
import csv
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import rose_monitor
from benchmarks import made_up
from benchmarks.measuring import ROSE, Command, Result, in_turn, python
from rose_monitor import Database, conduct, find_design

PUBLISHED = Path(__file__).parent.parent / "tests" / "reference" / "published_designs.csv"


def designs(folder: Path) -> Iterator[Result]:
    with PUBLISHED.open() as file:
        rows = list(csv.DictReader(file))
    started = time.process_time()
    for row in rows:
        find_design(
            p_high=row["p_high"],
            delta=row["delta"],
            pcs_low=row["alpha_low"],
            pcs_high=row["alpha_high"],
            method=row["method"],
            ratio=row["ratio"],
            interims=[0.5] * (int(row["stages"]) - 1),
        )
    yield Result(f"All {len(rows)} published designs", time.process_time() - started, 5, "s of CPU")

    usual = "--p-high 0.3 --delta 0.1 --pcs-low 0.65 --pcs-high 0.65 --interim 0.5"
    large = "--p-high 0.5 --delta 0.05 --pcs-low 0.8 --pcs-high 0.9 --interim 0.5 --method exact"
    floor, design, largest = in_turn(
        lambda _: python("import click, numpy, scipy.special"),
        lambda _: [ROSE, "design", *usual.split()],
        lambda _: [ROSE, "design", *large.split()],
        rounds=15,
    )
    yield Result("rose design, against its imports", design.seconds / floor.seconds, 1.3, "times")
    yield Result("The largest ordinary design", largest.seconds, 3, "s")
    yield Result("The largest ordinary design", largest.megabytes, 300, "MB")


def entry(folder: Path) -> Iterator[Result]:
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


def imports(folder: Path) -> Iterator[Result]:
    def command(patients: int, number: int) -> Command:
        db = made_up.register(folder / f"{patients}-{number}.db", "T0")
        return [ROSE, "import", "T0", made_up.patients_file(folder, patients), "--db", db]

    small, large = in_turn(lambda n: command(1000, n), lambda n: command(10_000, n), rounds=3)
    yield Result("Importing 10,000 patients", large.seconds, 5, "s")
    yield Result("Importing 10,000 patients", large.megabytes, 300, "MB")
    yield Result("Importing 10,000, against 1,000", large.seconds / small.seconds, 12, "times")


def reports(folder: Path) -> Iterator[Result]:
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


def main(names: list[str]) -> int:
    benchmarks = {each.__name__: each for each in (designs, entry, imports, reports)}
    # As an install does. A checkout may have been told to keep no bytecode.
    compileall.compile_dir(Path(rose_monitor.__file__).parent, quiet=1)
    missed = 0
    for name in names or benchmarks:
        with TemporaryDirectory() as folder:
            for result in benchmarks[name](Path(folder)):
                verdict = "within" if result.measured <= result.budget else "OVER"
                missed += verdict == "OVER"
                figure = f"{result.measured:.2f} {result.unit}"
                print(f"{result.what}: {figure} ({verdict} {result.budget})")
    return min(1, missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
