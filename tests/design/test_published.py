"""Against the ROSE paper's tables and rpact. rose_monitor/reference/README.md has the sources."""

from decimal import Decimal

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from rose_monitor import find_design
from rose_monitor.design.characteristics import characteristics
from rose_monitor.design.spending import critical_values
from rose_monitor.reference import reference_rows
from rose_monitor.serializing import json_fields
from tests.support import enumeration


def name(row):
    keys = "table method stages ratio p_high delta alpha_low alpha_high".split()
    return "-".join(row[key] for key in keys)


def design_of(row):
    return find_design(
        p_high=float(row["p_high"]),
        delta=float(row["delta"]),
        pcs_low=float(row["alpha_low"]),
        pcs_high=float(row["alpha_high"]),
        method=row["method"],
        ratio=int(row["ratio"]),
        interims=[0.5] if row["stages"] == "2" else [],
    )


DESIGNS, RPACT = reference_rows("published_designs.csv"), reference_rows("rpact_boundaries.csv")
MISPRINTED = "S11-exact-min-2-1-0.5-0.1-0.80-0.90"


def test_the_references_are_whole():
    assert (len(DESIGNS), len(RPACT)) == (480, 25)


@pytest.mark.parametrize("row", [row for row in DESIGNS if name(row) != MISPRINTED], ids=name)
def test_published_design(row):
    design = design_of(row)
    printed = [
        (row["n1_low"], row["n1_high"], row["lam1"]),
        (row["n_low"], row["n_high"], row["lam"]),
    ]
    for look, (n_low, n_high, boundary) in zip(
        design.looks, printed[-int(row["stages"]) :], strict=True
    ):
        assert look.sizes == (int(n_low), int(n_high))
        slack = Decimal("0.0005" if row["method"] == "normal" else 0)
        assert abs(look.decimal_boundary - Decimal(boundary)) <= slack

    # The paper simulated its normal designs, and computed the others.
    exact, simulated = json_fields(characteristics(design)), row["method"] == "normal"
    for key in ("pcs_low", "pcs_high", "pet_low", "pet_high"):
        if row[key]:
            assert exact[key] == pytest.approx(float(row[key]), abs=0.015 if simulated else 0.0051)
    for scenario in ("low", "high"):
        if size := row[f"en_{scenario}"]:
            ours = exact[f"expected_total_{scenario}"] / (2 if row["ratio"] == "1" else 1)
            assert ours == pytest.approx(
                float(size), abs=0.01 * float(size) if simulated else 0.051
            )


def test_the_one_row_of_table_s11_that_misses_its_own_targets():
    (row,) = (row for row in DESIGNS if name(row) == MISPRINTED)
    assert enumeration.as_tuples(design_of(row).looks) == [
        (115, 115, Decimal("0.106")),
        (229, 229, Decimal("0.04")),
    ]
    looks = [(115, 115, row["lam1"]), (229, 229, row["lam"])]
    printed = find_design(
        p_high=0.5, delta=0.1, pcs_low=0.8, pcs_high=0.9, method="fixed", looks=looks
    )
    exact = characteristics(printed)
    assert (exact.pcs_low, exact.pcs_high) == pytest.approx((0.797, 0.893), abs=5e-4)
    assert printed.plan.is_met_by(characteristics(design_of(row)).pcs)


def test_how_many_normal_designs_miss_a_target():
    designs = [design_of(row) for row in DESIGNS if row["method"] == "normal"]
    margins = [design.plan.margin(characteristics(design).pcs) for design in designs]
    assert sum(margin < 0 for margin in margins) == 282
    assert sum(margin < -0.03 for margin in margins) == 28
    assert min(margins) == pytest.approx(-0.073, abs=5e-4)


@pytest.mark.parametrize("row", RPACT, ids=lambda row: f"{row['alpha']} {row['fractions']}")
def test_rpact_critical_values(row):
    ours = critical_values(1 - float(row["alpha"]), tuple(map(float, row["fractions"].split())))
    assert ours == pytest.approx([float(each) for each in row["critical_values"].split()], abs=1e-5)


def test_a_normal_design_with_three_interims():
    # rpact's critical values, and SciPy's own integration for the PCS.
    fractions, critical = (
        np.array([0.25, 0.5, 0.75, 1]),
        np.array([2.312535, 1.500552, 1.183109, 1.007880]),
    )
    correlations = np.sqrt(
        np.minimum.outer(fractions, fractions) / np.maximum.outer(fractions, fractions)
    )
    s_low, s_high = (0.21 * 2) ** 0.5, (0.21 + 0.1275) ** 0.5

    def pcs_high(n):
        limits = (critical * s_low - 0.15 * np.sqrt(fractions * n)) / s_high
        return 1 - multivariate_normal(cov=correlations, seed=1).cdf(limits)

    design = find_design(
        p_high=0.3, delta=0.15, pcs_low=0.8, pcs_high=0.8, interims=[0.25, 0.5, 0.75]
    )
    n = design.final.n_low
    assert pcs_high(n - 1) < 0.8 <= pcs_high(n)
    boundaries = critical * s_low / np.sqrt(np.ceil(fractions * n))
    assert [look.boundary for look in design.looks] == pytest.approx(boundaries, abs=5.1e-5)


def test_the_papers_text_and_tables_differ_on_33_interim_sizes():
    rows = [row for row in DESIGNS if (row["ratio"], row["stages"]) == ("2", "2")]
    assert (sum(int(row["n1_high"]) != 2 * int(row["n1_low"]) for row in rows), len(rows)) == (
        33,
        60,
    )
