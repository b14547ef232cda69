"""Searching for designs."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import ROSE, Result, in_turn, python
from rose_monitor import find_design
from rose_monitor.design.model import Design
from rose_monitor.reference import reference_rows

IMPORTS = python("import click, numpy, scipy.special")
THREE_DOSES = """
trial = {id = "THREE", title = "A made-up trial"}
arms = {low = "15 mg", mid = "30 mg", high = "45 mg"}
design = {p_high = 0.4, delta = 0.15, pcs_low = 0.6, pcs_high = 0.6, interims = [0.5]}
toxicity = {limit = 0.3, acceptable = 0.1, pass_at_limit = 0.2}
futility = {floor = 0.1, hoped = 0.3, pass_at_floor = 0.1}
"""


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
    yield from _more_doses(folder)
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
        lambda _: IMPORTS,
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


def _more_doses(folder: Path) -> Iterator[Result]:
    rows = reference_rows("dose_designs.csv")
    started = time.process_time()
    for row in rows:
        find_design(
            doses=row["doses"],
            p_high=row["p_high"],
            delta=row["delta"],
            pcs_low=row["pcs_low"],
            pcs_high=row["pcs_high"],
            interims=row["interims"].split(),
            imbalance=row["imbalance"],
        )
    what = f"All {len(rows)} designs of three and four doses"
    yield Result(what, time.process_time() - started, 30, "s of CPU")

    (protocol := folder / "three-doses.toml").write_text(THREE_DOSES)
    inputs = [ROSE, *"design --p-high 0.4 --pcs-low 0.6 --pcs-high 0.6 --interim 0.5".split()]
    truth = "--rates 0.2,0.3,0.4 --toxicities 0.1,0.2,0.35 --odds-ratio 2"
    floor, three, simulated = in_turn(
        lambda _: IMPORTS,
        lambda _: [*inputs, *"--doses 3 --delta 0.15".split()],
        lambda _: [ROSE, "simulate", protocol, *truth.split()],
    )
    yield Result(
        "Three doses and an interim, against imports", three.seconds / floor.seconds, 4, "times"
    )
    yield Result(
        "100,000 whole trials, against imports", simulated.seconds / floor.seconds, 3, "times"
    )
    (four,) = in_turn(lambda _: [*inputs, *"--doses 4 --delta 0.15".split()], rounds=3)
    yield Result("Four doses and an interim", four.seconds, 10, "s")
    yield Result("Four doses and an interim", four.megabytes, 500, "MB")


def _refusals() -> Iterator[Result]:
    """Each is only just past the size limit, where ruling a size out takes most work."""
    two = "--interim 1/3 --interim 2/3"
    four = "--interim 0.2 --interim 0.4 --interim 0.6 --interim 0.8"
    for what, p_high, delta, target, options in (
        ("robust, one interim", 0.5, 0.027, 0.8, "--interim 0.5"),
        ("robust, two interims", 0.3, 0.016, 0.7, two),
        ("robust, four interims", 0.5, 0.0174, 0.7, four),
        ("robust, four interims and low targets", 0.3, 0.0082, 0.6, four),
        ("exact, four interims and unequal arms", 0.5, 0.0085, 0.6, f"{four} --ratio 1.1"),
        ("exact, the same and high targets", 0.5, 0.04, 0.9, f"{four} --ratio 1.05"),
        ("exact-min, unequal arms", 0.5, 0.0168, 0.7, "--interim 0.5 --ratio 1.1"),
        ("robust, three doses and one interim", 0.5, 0.057, 0.6, "--doses 3 --interim 0.5"),
        ("robust, four doses and two interims", 0.5, 0.074, 0.6, f"--doses 4 {two}"),
    ):
        inputs = f"--p-high {p_high} --delta {delta} --pcs-low {target} --pcs-high {target}"
        command = [ROSE, "design", "--method", what.split(",")[0], *f"{inputs} {options}".split()]
        seconds = median(_seconds_to_refuse(command) for _ in range(3))
        yield Result(f"Refusing a design past the limit: {what}", seconds, 5, "s")


def _seconds_to_refuse(command: list[str]) -> float:
    started = time.perf_counter()
    refusal = subprocess.run(command, capture_output=True, text=True)
    if "00 patients an arm" not in refusal.stderr:
        raise RuntimeError(f"The design was not refused as too large: {refusal.stderr}")
    return time.perf_counter() - started
