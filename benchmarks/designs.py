"""Searching for designs."""

import csv
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import ROSE, Result, in_turn, python
from rose_monitor import find_design

PUBLISHED = Path(__file__).parent.parent / "tests" / "reference" / "published_designs.csv"


def measure(folder: Path) -> Iterator[Result]:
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
