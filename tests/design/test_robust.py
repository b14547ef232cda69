"""Method robust, against a separate implementation's figures and against brute force."""

from fractions import Fraction as F  # noqa: N817
from math import floor

import pytest

from rose_monitor import find_design, review_design
from rose_monitor.design.characteristics import worst_in_range
from rose_monitor.design.off_plan import Course
from rose_monitor.reference import reference_rows
from tests.design import in_fractions
from tests.support import enumeration

SETTING = {"p_high": 0.3, "delta": 0.1, "pcs_low": 0.65, "pcs_high": 0.65, "method": "robust"}
REFERENCE = reference_rows("robust_designs.csv")


def rule(n_low, n_high, boundary):
    """The sizes, and the most high-dose responders that lose to each low-dose count."""
    losing = (floor((F(boundary) + F(x, n_low)) * n_high) for x in range(n_low + 1))
    return n_low, n_high, [min(n_high, most) for most in losing]


def rules(looks):
    return [rule(*look) for look in enumeration.as_tuples(looks)]


def hundredths(lowest, highest):
    return [F(each, 100) for each in range(lowest, highest + 1)]


@pytest.mark.slow
@pytest.mark.no_cover
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(list(row.values())[:5]))
def test_the_reference_designs(row):
    inputs = {name: row[name] for name in ("p_high", "delta", "pcs_low", "pcs_high")}
    design = find_design(**inputs, method="robust", interims=[0.5] * (int(row["stages"]) - 1))
    columns = [("n1_low", "n1_high", "above1"), ("n_low", "n_high", "above")]
    assert rules(design.looks) == [
        rule(int(row[low]), int(row[high]), row[above]) for low, high, above in columns if row[low]
    ]
    margin = design.plan.margin(worst_in_range(design.plan, design.looks))
    assert margin == pytest.approx(float(row["worst_margin"]), abs=5.1e-7)


@pytest.mark.parametrize(
    ("options", "looks", "worst"),
    [
        ({}, [(26, 27, "43/702")], (0.6560, 0.6520)),
        ({"interims": [0.5]}, [(15, 15, "2/15"), (30, 29, "31/435")], (0.6541, 0.6574)),
        (
            {"interims": ["1/3", "2/3"]},
            [(10, 10, "3/10"), (19, 20, "7/76"), (28, 30, "8/105")],
            (0.6556, 0.6514),
        ),
        ({"ratio": 2}, [(20, 38, "9/190")], (0.6579, 0.6505)),
        ({"imbalance": 0}, [(29, 29, "1/29")], (0.6602, 0.6578)),
        ({"losses": 1}, [(31, 33, "16/341")], (0.6756, 0.6535)),
        ({"p_high_range": (0.2, 0.5)}, [(30, 30, "1/30")], (0.6506, 0.6534)),
    ],
)
def test_each_option(options, looks, worst):
    review = review_design(find_design(**SETTING, **options))
    assert rules(review.design.looks) == [rule(*look) for look in looks]
    assert tuple(review.worst_in_range.values()) == pytest.approx(worst, abs=5e-5)
    assert (review.meets_targets_in_range, review.robust_alternative) == (True, None)


@pytest.mark.slow
@pytest.mark.no_cover
@pytest.mark.parametrize(
    ("percents", "delta", "targets", "options"),
    [
        ((45, 55), "0.3", ("0.7", "0.75"), {}),
        ((30, 32), "0.3", ("0.8", "0.8"), {"imbalance": 4}),
        ((50, 50), "0.25", ("0.75", "0.6"), {"imbalance": 1}),
        ((88, 92), "0.2", ("0.7", "0.7"), {"ratio": F(1, 2)}),
        ((39, 41), "0.25", ("0.7", "0.7"), {"ratio": F(3, 2), "imbalance": 0}),
        ((39, 41), "0.25", ("0.7", "0.7"), {"interims": [F(1, 2)]}),
        ((39, 41), "0.3", ("0.7", "0.7"), {"interims": [F(2, 5)], "ratio": 2, "losses": 1}),
        ((59, 61), "0.3", ("0.65", "0.7"), {"losses": 3}),
        ((49, 51), "0.4", ("0.7", "0.7"), {"interims": [F(3, 4)], "losses": 2}),
        ((49, 51), "0.3", ("0.7", "0.75"), {"interims": [F(1, 3), F(2, 3)], "ratio": F(2, 3)}),
        ((39, 41), "0.25", ("0.7", "0.7"), {"interims": [F(1, 4), F(1, 2), F(3, 4)]}),
        ((39, 41), "0.25", ("0.75", "0.7"), {"interims": [F(k, 5) for k in range(1, 5)]}),
    ],
)
def test_small_designs_are_those_of_brute_force(percents, delta, targets, options):
    grid = hundredths(*percents)
    design = find_design(
        p_high=grid[len(grid) // 2],
        p_high_range=(grid[0], grid[-1]),
        delta=delta,
        pcs_low=targets[0],
        pcs_high=targets[1],
        method="robust",
        **options,
    )
    expected = in_fractions.least_design(grid, F(delta), tuple(map(F, targets)), **options)
    assert rules(design.looks) == [rule(*look) for look in expected]


@pytest.mark.parametrize(("sizes", "boundary"), [((25, 27), "4/75"), ((28, 26), "19/364")])
def test_recalibration_takes_the_worst_over_the_range(sizes, boundary):
    course = Course(find_design(**SETTING), "recalibrate").then(0, sizes)
    assert rules(course.held) == [rule(*sizes, boundary)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("interim", "final"),
    [((6, 4), (9, 10)), ((4, 7), (11, 9)), ((7, 6), (8, 8)), ((3, 4), (12, 13))],
)
def test_recalibration_at_both_looks_is_that_of_brute_force(interim, final):
    inputs = {"p_high": 0.35, "delta": 0.2, "p_high_range": (0.22, 0.4), "interims": [0.5]}
    design, grid = find_design(**SETTING | inputs), hundredths(22, 40)
    held = Course(design, "recalibrate").then(0, interim).then(1, final).held
    information = sum(1 / n for n in design.final.sizes) / sum(1 / n for n in interim)
    allowed = enumeration.spendable(0.65, min(1, information))
    first = (*interim, in_fractions.interim_boundary((), interim, grid, allowed))
    margins = in_fractions.margins((first,), final, grid, F("0.2"), (F("0.65"), F("0.65")))
    locked = max(b for b in margins if b <= F(design.final.decimal_boundary))
    keeps_locked = margins[locked] >= min(0, max(margins.values()))
    last = locked if keeps_locked else max(margins, key=margins.get)
    assert rules(held) == [rule(*first), rule(*final, last)]


def test_a_design_for_losses_keeps_its_promise_when_recalibrated():
    design = find_design(**SETTING | {"delta": 0.15, "losses": 2, "interims": [0.5]})
    n_low, n_high = design.final.sizes
    for low, high in [(0, 1), (1, 0), (1, 1), (0, 2), (2, 0)]:
        course = Course(design, "recalibrate", design.interims)
        held = enumeration.as_tuples(course.then(1, (n_low - low, n_high - high)).held)
        assert min(min(enumeration.pcs(held, rate, 0.15)) for rate in (0.25, 0.3, 0.35)) >= 0.65


class Stopped(Exception):  # noqa: N818
    pass


@pytest.mark.parametrize(
    "inputs",
    [
        SETTING | {"delta": 0.02, "interims": [0.2, 0.4, 0.6, 0.8]},
        SETTING | {"method": "exact", "ratio": 2},
        SETTING | {"pcs_low": None, "pcs_high": None, "total": 200},
    ],
)
def test_a_caller_can_stop_a_search_from_its_progress(inputs):
    reports = []

    def progress(done, expected):
        reports.append((done, expected))
        if len(reports) == 10:
            raise Stopped

    with pytest.raises(Stopped):
        find_design(**inputs, progress=progress)
    assert all(0 <= done <= expected for done, expected in reports)
