"""The statistics, recomputed and compared with published or separately derived results."""

from collections.abc import Iterator
from decimal import Decimal

from rose_monitor import find_design
from rose_monitor.analysis.evidence.time_to_event import kaplan_meier
from rose_monitor.analysis.intervals import clopper_pearson
from rose_monitor.analysis.two_doses.difference import newcombe
from rose_monitor.arms import Arm
from rose_monitor.conduct.upkeep.validation.requirements import Requirement, near, same
from rose_monitor.design.characteristics import exact_pcs, worst_in_range
from rose_monitor.design.model import Design, Look
from rose_monitor.design.selection_bias import adjusted_rate
from rose_monitor.design.spending import critical_values
from rose_monitor.design.stopping.bop2 import Bop2
from rose_monitor.design.stopping.pocock import chance_of_alert, pocock
from rose_monitor.patients.durations import Duration
from rose_monitor.reference import reference_rows
from rose_monitor.reports.validation import Comparison

MISPRINTED = ("exact-min", "0.5", "0.1", "0.80", "0.90")
"""The one design of the paper's that misses its own targets."""
FOURTH_PLACE = 5.1e-5


def _sizes(design: Design) -> list[int]:
    return [n for look in design.looks for n in look.sizes]


def _pcs(design: Design) -> list[float]:
    return list(exact_pcs(design.plan, design.looks).values())


def _filled(row: dict[str, str], *columns: str) -> list[str]:
    return [row[column] for column in columns if row[column]]


def _pair_sizes(row: dict[str, str]) -> list[int]:
    return list(map(int, _filled(row, "n1_low", "n1_high", "n_low", "n_high")))


def _setting(row: dict[str, str], *columns: str) -> str:
    return ", ".join(f"{column} {row[column]}" for column in columns if row[column])


def _published() -> Iterator[Comparison]:
    inputs = "method", "p_high", "delta", "alpha_low", "alpha_high"
    for row in reference_rows("published_designs.csv"):
        if tuple(row[each] for each in inputs) == MISPRINTED:
            continue
        design = find_design(
            p_high=row["p_high"],
            delta=row["delta"],
            pcs_low=row["alpha_low"],
            pcs_high=row["alpha_high"],
            method=row["method"],
            ratio=row["ratio"],
            interims=[0.5] * (int(row["stages"]) - 1),
        )
        case, is_normal = _setting(row, "table", *inputs), row["method"] == "normal"
        yield same(f"Sizes: {case}", _pair_sizes(row), _sizes(design))
        boundaries = [look.boundary for look in design.looks]
        slack = 0.0005 * is_normal + 1e-12
        yield near(f"Boundaries: {case}", _filled(row, "lam1", "lam"), boundaries, slack)
        printed = _filled(row, "pcs_low", "pcs_high")
        yield near(f"PCS: {case}", printed, _pcs(design), 0.015 if is_normal else 0.0051)


def _spending() -> Iterator[Comparison]:
    for row in reference_rows("rpact_boundaries.csv"):
        seen = critical_values(1 - float(row["alpha"]), tuple(map(float, row["fractions"].split())))
        case = _setting(row, "alpha", "fractions")
        yield near(case, row["critical_values"].split(), list(seen), 1e-5)


def _robust() -> Iterator[Comparison]:
    for row in reference_rows("robust_designs.csv"):
        design = find_design(
            p_high=row["p_high"],
            delta=row["delta"],
            pcs_low=row["pcs_low"],
            pcs_high=row["pcs_high"],
            method="robust",
            interims=[0.5] * (int(row["stages"]) - 1),
        )
        case = _setting(row, "stages", "p_high", "delta", "pcs_low", "pcs_high")
        yield same(f"Sizes: {case}", _pair_sizes(row), _sizes(design))
        margin = design.plan.margin(worst_in_range(design.plan, design.looks))
        yield near(f"Worst margin: {case}", [row["worst_margin"]], [margin], 1e-6)


def _more_doses() -> Iterator[Comparison]:
    for row in reference_rows("dose_designs.csv"):
        design = find_design(
            p_high=row["p_high"],
            delta=row["delta"],
            pcs_low=row["pcs_low"],
            pcs_high=row["pcs_high"],
            doses=int(row["doses"]),
            imbalance=int(row["imbalance"]),
            interims=row["interims"].split(),
        )
        case = _setting(row, "doses", "p_high", "delta", "pcs_low", "pcs_high", "interims")
        sizes = list(map(int, row["sizes"].replace(";", " ").split()))
        yield same(f"Sizes: {case}", sizes, _sizes(design))
        yield near(f"PCS: {case}", row["pcs"].split(), _pcs(design), 1e-6)


def _alerts() -> Iterator[Comparison]:
    for row in reference_rows("pocock_boundaries.csv"):
        limit, case = float(row["p_acceptable"]), _setting(row, "n", "p_acceptable", "alpha")
        _, counts = pocock(limit, float(row["alpha"]), 1, int(row["n"])) or (None, ())
        most = list(map(int, row["max_acceptable_toxicities_at_1_to_n"].split()))
        yield same(f"Most events with no alert: {case}", most, [each - 1 for each in counts])
        chance = chance_of_alert(counts, limit)
        yield near(f"Chance of an alert: {case}", [row["pcross_at_p"]], [chance], 1e-7)


def _stopping() -> Iterator[Comparison]:
    for power, counts in ((1, [5, 6, 7, 8, 9, 10, 11]), (1 / 3, [4, 5, 6, 8, 9, 10, 11])):
        seen = [Bop2(0.3, 0.7, power, 40).stopping_count(n) for n in range(10, 41, 5)]
        yield same(f"Limit 0.3, scale 0.7, power {power:.3g}, at 10, 15 ... 40", counts, seen)


def _adjusted() -> Iterator[Comparison]:
    looks = [Look(14, 14, Decimal("0.1545")), Look(27, 27, Decimal("0.0651"))]
    cases: list[tuple[int, int, Arm, float]] = [(7, 11, "high", 0.3578), (9, 9, "low", 0.2977)]
    for low, high, arm, rate in cases:
        seen = adjusted_rate(looks, (27, 27), (low, high), arm)
        yield near(f"{low}/27 and {high}/27, {arm} dose", [rate], [seen], FOURTH_PLACE)


def _intervals() -> Iterator[Comparison]:
    for x, n, *ends in ((81, 263, 0.2527, 0.3676), (0, 20, 0, 0.1684), (1, 29, 0.0009, 0.1776)):
        yield near(f"Clopper-Pearson, {x}/{n}", ends, clopper_pearson(x, n), FOURTH_PLACE)
    for x, n, y, m, *ends in ((56, 70, 48, 80, 0.0524, 0.3339), (5, 56, 0, 29, -0.0381, 0.1926)):
        yield near(f"Newcombe, {x}/{n} less {y}/{m}", ends, newcombe((y, x), (m, n)), FOURTH_PLACE)


def _curves() -> Iterator[Comparison]:
    relapsed = 6, 6, 6, 7, 10, 13, 16, 22, 23
    censored = 6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35
    curve = kaplan_meier(
        [*(Duration(t, True) for t in relapsed), *(Duration(t, False) for t in censored)]
    )
    printed = 0.857, 0.807, 0.753, 0.69, 0.627, 0.538, 0.448
    seen = [step.survival for step in curve.steps if step.events]
    yield near("In remission after each relapse", printed, seen, 5e-4)
    yield same(
        "Median, and its lower limit", [23, 13], [curve.median.days, curve.median.interval[0]]
    )


SEPARATE = "From a separately written implementation."
REQUIREMENTS = (
    Requirement(
        "S1",
        "Two-dose designs are those of the ROSE paper",
        "From Wang, Yuan and Liu, Biometrics 81(4), ujaf124: 479 of its 480 designs, since one in "
        "Table S11 misses its own targets. Sizes must be equal, and boundaries equal to the places "
        "printed. The probability of correct selection (PCS) must be within 0.0051, or 0.015 where "
        "the paper simulated it.",
        _published,
        3 * 479,
    ),
    Requirement(
        "S2",
        "Interim looks spend their error as rpact does",
        "Critical values from the R package rpact 3.3.4, within 0.00001.",
        _spending,
        25,
    ),
    Requirement(
        "S3",
        "Robust designs have the right sizes and margins",
        f"{SEPARATE} Sizes must be equal, and margins within 0.000001.",
        _robust,
        2 * 120,
    ),
    Requirement(
        "S4",
        "Designs of three and four doses have the right sizes and PCS",
        f"{SEPARATE} Sizes must be equal, and each PCS within 0.000001.",
        _more_doses,
        2 * 32,
    ),
    Requirement(
        "S5",
        "Safety alerts have clinfun's boundaries",
        "From the R package clinfun 1.1.5. Counts must be equal, and chances within 0.0000001.",
        _alerts,
        2 * 18,
    ),
    Requirement("S6", "The BOP2 rule stops at the right counts", SEPARATE, _stopping, 2),
    Requirement(
        "S7",
        "The selected dose's rate is adjusted rightly",
        f"{SEPARATE} The looks have 14 and 27 an arm, and boundaries of 0.1545 and 0.0651. Rates "
        "must agree to four places.",
        _adjusted,
        2,
    ),
    Requirement(
        "S8",
        "Confidence intervals are the published ones",
        "From Newcombe, Statistics in Medicine 17, 857-872 and 873-890 (1998), to four places.",
        _intervals,
        5,
    ),
    Requirement(
        "S9",
        "Kaplan-Meier estimates are the textbook's",
        "The 6-mercaptopurine arm of Freireich and others (1963), in weeks, as worked in Klein and "
        "Moeschberger's Survival Analysis, to three places.",
        _curves,
        2,
    ),
)
