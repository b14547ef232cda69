"""Searching for designs."""

import csv
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import ROSE, Result, in_turn, python
from rose_monitor import find_design
from rose_monitor.design.model import Design

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"


def reference_rows(name: str) -> list[dict[str, str]]:
    with (REFERENCE / name).open() as file:
        return list(csv.DictReader(file))


def for_setting(row: dict[str, str], method: str) -> Design:
    """The design for a row of `robust_designs.csv`."""
    return find_design(
        p_high=row["p_high"],
        delta=row["delta"],
        pcs_low=row["pcs_low"],
        pcs_high=row["pcs_high"],
        method=method,
        interims=[0.5] * (int(row["stages"]) - 1),
    )


def measure(folder: Path) -> Iterator[Result]:
    yield from _published_methods()
    yield from _robust()
    yield from _refusals()


def _published_methods() -> Iterator[Result]:
    rows = reference_rows("published_designs.csv")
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


def _robust() -> Iterator[Result]:
    rows = reference_rows("robust_designs.csv")
    started = time.process_time()
    for row in rows:
        for_setting(row, "robust")
    yield Result(f"All {len(rows)} robust designs", time.process_time() - started, 15, "s of CPU")

    command = [ROSE, *"design --p-high 0.5 --interim 0.5".split()]
    usual = [*command, *"--delta 0.1 --pcs-low 0.75 --pcs-high 0.85 --method".split()]
    normal, robust = in_turn(lambda _: [*usual, "normal"], lambda _: [*usual, "robust"])
    ratio = robust.seconds / normal.seconds
    yield Result("A robust design of 152 an arm, against normal", ratio, 2, "times")

    large = [*command, *"--pcs-low 0.8 --pcs-high 0.9 --method robust --delta".split()]
    (found,) = in_turn(lambda _: [*large, "0.048"], rounds=3)
    yield Result("A robust design of 1,000 an arm", found.seconds, 30, "s")
    yield Result("A robust design of 1,000 an arm", found.megabytes, 500, "MB")


def _refusals() -> Iterator[Result]:
    """Each is only just past the size limit, where ruling a size out takes most work."""
    four = "--interim 0.2 --interim 0.4 --interim 0.6 --interim 0.8"
    for what, p_high, delta, target, options in (
        ("robust, one interim", 0.5, 0.027, 0.8, "--interim 0.5"),
        ("robust, two interims", 0.3, 0.016, 0.7, "--interim 1/3 --interim 2/3"),
        ("robust, four interims", 0.5, 0.0174, 0.7, four),
        ("robust, four interims and low targets", 0.3, 0.0082, 0.6, four),
        ("exact, four interims and unequal arms", 0.5, 0.0085, 0.6, f"{four} --ratio 1.1"),
        ("exact, the same and high targets", 0.5, 0.04, 0.9, f"{four} --ratio 1.05"),
        ("exact-min, unequal arms", 0.5, 0.0168, 0.7, "--interim 0.5 --ratio 1.1"),
    ):
        inputs = f"--p-high {p_high} --delta {delta} --pcs-low {target} --pcs-high {target}"
        command = [ROSE, "design", "--method", what.split(",")[0], *f"{inputs} {options}".split()]
        seconds = median(_seconds_to_refuse(command) for _ in range(3))
        yield Result(f"Refusing a design past the limit: {what}", seconds, 5, "s")


def _seconds_to_refuse(command: list[str]) -> float:
    started = time.perf_counter()
    refusal = subprocess.run(command, capture_output=True, text=True)
    if "2,000 patients an arm" not in refusal.stderr:
        raise RuntimeError(f"The design was not refused as too large: {refusal.stderr}")
    return time.perf_counter() - started
