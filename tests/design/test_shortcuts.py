"""What makes a search quick must not change what it finds."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rose_monitor import find_design
from rose_monitor.design.inputs import make_plan
from rose_monitor.design.model import Look
from rose_monitor.design.two_doses import exact, robust
from rose_monitor.design.two_doses.rule import threshold
from rose_monitor.design.two_doses.scenarios import ROUGH_TO_EXACT, Scenarios
from rose_monitor.design.two_doses.size_floor import is_too_few
from rose_monitor.design.two_doses.thresholds import every_limit, least_spending
from rose_monitor.errors import DesignTooLargeError
from tests.support import enumeration

SETTING = {"p_high": 0.3, "delta": 0.1, "pcs_low": 0.65, "pcs_high": 0.65, "method": "robust"}
INTERIM, FINAL = Look(30, 31, Decimal("0.1")), Look(60, 62, Decimal("0.05"))


@given(st.integers(1, 12), st.integers(1, 12), st.integers(35, 90), st.integers(5, 30), st.data())
def test_the_floor_never_rules_out_what_a_rule_achieves(n_low, n_high, percent, gain, data):
    boundary = data.draw(st.sampled_from(enumeration.differences(n_low, n_high)[:6]))
    grid = [each / 100 for each in range(percent - 5, percent + 6)]
    attained = [enumeration.pcs([(n_low, n_high, boundary)], rate, gain / 100) for rate in grid]
    plan = make_plan(**SETTING | {"p_high": percent / 100, "delta": gain / 100})
    low, high = map(min, zip(*attained, strict=True))
    assert not is_too_few(replace(plan, pcs_low=low, pcs_high=high), (n_low, n_high))


def test_the_floor_is_close_under_a_large_design():
    # The reference design for these inputs has 150 and 149 patients.
    plan = make_plan(**SETTING | {"p_high": 0.5, "pcs_low": 0.75, "pcs_high": 0.85})
    assert (is_too_few(plan, (140, 140)), is_too_few(plan, (150, 149))) == (True, False)


def test_rough_sums_flatter_a_rule_a_little_and_know_by_how_much():
    rough, limit = Scenarios(make_plan(**SETTING), ROUGH_TO_EXACT[0]), threshold(FINAL)
    # Both are hardest at the top of the range, which comes first.
    low, high = enumeration.pcs(enumeration.as_tuples([INTERIM, FINAL]), 0.35, 0.1)
    for errors, true in ((rough.wrongly_high, 1 - low), (rough.wrongly_low, 1 - high)):
        assert true - 1e-3 < next(errors([INTERIM], FINAL.sizes))(limit) < true
    assert 1 - low < rough.spending(0.35, [INTERIM], FINAL.sizes).at_most(limit) < 1 - low + 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("gap", [1e-2, 1e-5, 1e-10])
def test_a_boundary_too_close_for_rough_sums_is_settled_by_exact_ones(gap):
    plan = make_plan(**SETTING, p_high_range=(0.3, 0.31))
    looks = enumeration.as_tuples([INTERIM, FINAL])
    spent = max(1 - enumeration.pcs(looks, rate, 0.1)[0] for rate in (0.3, 0.31))
    passes = [Scenarios(plan, negligible) for negligible in ROUGH_TO_EXACT]
    just_enough, just_short = (
        least_spending(passes, [INTERIM], FINAL.sizes, allowed, every_limit(FINAL.sizes))
        for allowed in (spent + gap, spent - gap)
    )
    assert just_enough <= threshold(FINAL) < just_short


def test_a_guess_at_a_boundary_never_changes_it():
    looks = enumeration.as_tuples([INTERIM, FINAL])
    allowed = 1 - enumeration.pcs(looks, 0.3, 0.1)[0] + 1e-10
    plan = make_plan(**SETTING | {"method": "exact"})
    asked = [Scenarios(plan, e) for e in ROUGH_TO_EXACT], [INTERIM], FINAL.sizes, allowed
    limits = every_limit(FINAL.sizes)
    for guess in (0, 1, 100, 185, 186, 187, 3720):
        assert least_spending(*asked, limits, guess) == least_spending(*asked, limits) == 186


def spending_looks(plan, sizes):
    return exact.SpendingSearch(plan).looks(sizes)


@pytest.mark.parametrize("looks_at", [spending_looks, exact.free_looks])
def test_rough_sums_never_rule_out_a_design_that_only_just_meets_its_targets(looks_at):
    inputs = SETTING | {"method": "exact-min", "ratio": 2, "interims": [0.5]}
    if looks_at is spending_looks:
        inputs["method"] = "exact"
    design = find_design(**inputs | {"pcs_low": 0.7, "pcs_high": 0.7})
    low, high = enumeration.pcs(enumeration.as_tuples(design.looks), 0.3, 0.1)
    # The low target sets what `exact` may spend, so only a free interim can take a tighter one.
    tight = replace(design.plan, pcs_high=high - 1e-10)
    if looks_at is exact.free_looks:
        tight = replace(tight, pcs_low=low - 1e-10)
    sizes = [look.sizes for look in design.looks]
    assert looks_at(tight, sizes) == design.looks
    assert looks_at(replace(tight, pcs_high=high + 1e-10), sizes) is None


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({}, (26, 27)),
        ({"interims": [0.5]}, (30, 29)),
        ({"interims": [Fraction(1, 3), Fraction(2, 3)]}, (28, 30)),
        ({"ratio": 2}, (20, 38)),
    ],
)
def test_a_design_is_found_at_the_size_limit_and_refused_past_it(monkeypatch, options, sizes):
    monkeypatch.setattr(robust, "MAX_ARM_SIZE", max(sizes))
    assert find_design(**SETTING | options).final.sizes == sizes
    monkeypatch.setattr(robust, "MAX_ARM_SIZE", min(sizes) - 1)
    with pytest.raises(DesignTooLargeError, match="No robust design meets the targets at the"):
        find_design(**SETTING | options)


@pytest.mark.slow
def test_a_refusal_judges_only_sizes_near_the_limit(monkeypatch):
    judged, judge = [], robust._Search.judge
    monkeypatch.setattr(
        robust._Search, "judge", lambda *given: judged.append(given[1]) or judge(*given)
    )
    # Low targets make an interim dear, which the floor knows nothing of.
    low_targets = {"delta": 0.0075, "pcs_low": 0.6, "pcs_high": 0.6, "interims": [0.5]}
    assert not is_too_few(make_plan(**SETTING | low_targets), (1500, 1500))
    with pytest.raises(DesignTooLargeError):
        find_design(**SETTING | low_targets)
    assert 1900 < min(map(min, judged)) < 1950


@pytest.mark.parametrize(
    ("inputs", "sizes"),
    [
        ({"method": "exact", "ratio": "1/200"}, (401, 3)),
        (
            {"method": "exact", "ratio": "1/50", "p_high": 0.1, "delta": 0.01}
            | {"pcs_low": 0.55, "pcs_high": 0.55},
            (451, 10),
        ),
        (
            {"ratio": 50, "p_high": 0.99, "p_high_range": (0.99, 0.99), "delta": 0.05}
            | {"pcs_high": 0.9},
            (38, 1898),
        ),
    ],
)
def test_a_design_is_found_where_the_normal_size_is_far_past_the_limit(inputs, sizes):
    """A tiny arm, or a rate near 1, defeats the approximation. Sizes from a separate search."""
    with pytest.raises(DesignTooLargeError):
        find_design(**SETTING | inputs | {"method": "normal"})
    assert find_design(**SETTING | inputs).final.sizes == sizes


@pytest.mark.slow
def test_a_total_buys_the_targets_of_a_design_that_the_normal_size_would_rule_out():
    bought = find_design(p_high=0.3, delta=0.1, method="exact", ratio="1/200", total=404)
    assert bought.plan.pcs_low >= 0.65  # 401 and 3 patients meet that, as above.
    assert min(enumeration.pcs(enumeration.as_tuples(bought.looks), 0.3, 0.1)) >= 0.65


@pytest.mark.parametrize("method", ["normal", "exact", "robust"])
@pytest.mark.parametrize("interims", [[], [0.5]])
def test_a_vast_design_is_refused_without_being_built(method, interims):
    with pytest.raises(DesignTooLargeError):
        find_design(**SETTING | {"method": method, "interims": interims, "delta": 1e-6})
