"""The exact engine and the searches, against plain enumeration."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, sqrt
from statistics import NormalDist

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rose_monitor import find_design, simulate
from rose_monitor.design.characteristics import behaviour, characteristics
from rose_monitor.design.model import Look
from rose_monitor.design.rule import winning_counts
from rose_monitor.design.two_doses.rule import lock, selects_high
from rose_monitor.serializing import json_fields
from tests.support import enumeration
from tests.support.protocols import TWO_LOOKS

rates = st.integers(0, 20).map(lambda step: step / 20)


@st.composite
def look_sequences(draw):
    equal, sizes, looks = draw(st.booleans()), (0, 0), []
    for _ in range(draw(st.integers(1, 5))):
        more_low = draw(st.integers(1, 6))
        sizes = sizes[0] + more_low, sizes[1] + (more_low if equal else draw(st.integers(1, 6)))
        looks.append(Look(*sizes, Decimal(draw(st.integers(0, 12))) / 20))
    return looks


@pytest.mark.slow
@given(look_sequences(), rates, rates)
def test_the_engine_equals_enumeration(looks, rate_low, rate_high):
    chances = enumeration.selection_chances(enumeration.as_tuples(looks), rate_low, rate_high)
    totals = [sum(look.sizes) for look in looks]
    early = sum(chance * total for chance, total in zip(chances[:-1], totals, strict=False))
    found = behaviour(looks, (rate_low, rate_high))
    assert found.selected[1] == pytest.approx(sum(chances), abs=1e-12)
    assert found.stop_early == pytest.approx(sum(chances[:-1]), abs=1e-12)
    assert found.expected_total == pytest.approx(early + (1 - sum(chances[:-1])) * totals[-1])


@pytest.mark.slow
def test_dropping_negligible_tails_loses_nothing_in_a_large_trial():
    expected = enumeration.selection_chances([(300, 200, "0.02")], 0.45, 0.5)
    found = behaviour([Look(300, 200, Decimal("0.02"))], (0.45, 0.5))
    assert found.selected[1] == pytest.approx(expected[0], abs=1e-12)


def test_a_tie_that_floats_get_wrong():
    assert 4 / 10 - 3 / 10 > 0.1
    assert not selects_high(Look(10, 10, Decimal("0.1")), 3, 4)


@given(look_sequences())
def test_the_responder_table_is_the_rule(looks):
    look = looks[-1]
    needed = dict(enumerate(winning_counts(look)))
    by_table = [
        x_high >= needed.get(x_low, look.n_high + 1)
        for x_low in range(look.n_low + 1)
        for x_high in range(look.n_high + 1)
    ]
    assert by_table == enumeration.decisions(*look.sizes, look.decimal_boundary)


@given(st.integers(1, 30), st.integers(1, 30), st.integers(0, 50), st.floats(-1e-4, 1e-4))
def test_the_locked_decimal_decides_as_the_unrounded_boundary(n_low, n_high, score, offset):
    assume(abs(offset) > 1e-11)
    unrounded = abs(score / (n_low * n_high) + offset)
    locked, wanted = lock(n_low, n_high, unrounded), enumeration.decisions(n_low, n_high, unrounded)
    assert enumeration.decisions(n_low, n_high, locked.decimal_boundary) == wanted
    places = -locked.decimal_boundary.as_tuple().exponent
    for fewer in range(4, places):
        assert enumeration.decisions(n_low, n_high, f"{unrounded:.{fewer}f}") != wanted


def test_a_boundary_that_is_exactly_half_of_delta_stays_on_the_tie():
    # The two variances are equal here, so the formula gives 0.05 but for the float's own error.
    look = find_design(p_high=0.55, delta=0.1, pcs_low=0.7, pcs_high=0.7, ratio=2).final
    assert look.decimal_boundary == Decimal("0.05")
    assert lock(20, 20, 0.05 - 1e-16).decimal_boundary == Decimal("0.05")


def test_the_two_look_example():
    design = find_design(**TWO_LOOKS)
    assert [(look.n_low, look.n_high, look.boundary) for look in design.looks] == [
        (14, 14, 0.1545),
        (27, 27, 0.0651),
    ]
    *chances, total_low, total_high = json_fields(characteristics(design)).values()
    assert chances == pytest.approx([0.6446, 0.6670, 0.1504, 0.3141], abs=5e-5)
    assert (total_low, total_high) == pytest.approx((50.09, 45.83), abs=5e-3)


@pytest.mark.parametrize("ratio", [0.5, 1.5, 3])
def test_a_normal_design_at_any_ratio(ratio):
    z = NormalDist().inv_cdf
    low, high = sqrt(0.24 * (1 + 1 / ratio)) * z(0.7), sqrt(0.21 + 0.24 / ratio) * z(0.8)
    size = ((low + high) / 0.1) ** 2
    look = find_design(p_high=0.4, delta=0.1, pcs_low=0.7, pcs_high=0.8, ratio=ratio).final
    assert look.sizes == (ceil(size), ceil(ratio * size))
    assert look.boundary == pytest.approx(0.1 * low / (low + high), abs=5e-5)


@pytest.mark.parametrize(
    ("fraction", "n", "interim"), [(0.28, 25, 7), (5 / 6, 18, 15), ("2/3", 27, 18)]
)
def test_ceilings_are_of_exact_fractions(fraction, n, interim):
    plan = find_design(**TWO_LOOKS | {"interims": [fraction]}).plan
    assert plan.sizes_for(n)[0] == (interim, interim)


def grid(n_low, n_high, top):
    """The least grid point for each distinct set of decisions."""
    points = [Fraction(step, 500) for step in range(501) if Fraction(step, 500) <= top]
    return sorted({int(point * n_low * n_high): point for point in reversed(points)}.values())


def plain_search(method, p_high, delta, target, ratio, interims):
    def meets(looks):
        return min(enumeration.pcs(looks, p_high, delta)) >= target - 1e-12

    def spends_within(looks, fraction):
        spent = sum(enumeration.selection_chances(looks, p_high, p_high))
        return spent <= enumeration.spendable(target, fraction) + 1e-12

    for n in range(1, 40):
        *early, last = sizes = [(ceil(t * n), ceil(ratio * t * n)) for t in (*interims, 1)]
        if any(len({size[arm] for size in sizes}) < len(sizes) for arm in (0, 1)):
            continue
        spending = []
        for size, t in zip(early, interims if method == "exact" else (), strict=False):
            options = ([*spending, (*size, boundary)] for boundary in grid(*size, 1))
            spending = next(looks for looks in options if spends_within(looks, t))
        for final in grid(*last, Fraction(str(delta))):
            options = [spending]
            if method == "exact-min":
                options = [[(*early[0], max(final, boundary))] for boundary in grid(*early[0], 1)]
            for looks in options:
                if all(look[2] >= final for look in looks) and meets([*looks, (*last, final)]):
                    return [*looks, (*last, final)]
    return None


@pytest.mark.slow
@pytest.mark.no_cover
@given(
    st.sampled_from(
        [
            ("exact", ""),
            ("exact", "1/2"),
            ("exact", "1/3 2/3"),
            ("exact", "1/5 2/5 3/5 4/5"),
            ("exact-min", "1/2"),
            ("exact-min", "7/10"),
        ]
    ),
    st.sampled_from([0.3, 0.5, 0.7]),
    st.sampled_from([0.25, 0.3]),
    st.sampled_from([0.6, 0.65, 0.7]),
    st.sampled_from([Fraction(1), Fraction(1, 2), Fraction(3, 2)]),
)
def test_exact_designs_meet_both_targets_and_no_smaller_one_does(
    kind, p_high, delta, target, ratio
):
    method, interims = kind[0], [Fraction(each) for each in kind[1].split()]
    goal = {"p_high": p_high, "delta": delta, "pcs_low": target, "pcs_high": target}
    design = find_design(**goal, method=method, ratio=ratio, interims=interims)
    assert enumeration.as_tuples(design.looks) == plain_search(
        method, p_high, delta, target, ratio, interims
    )


@given(look_sequences(), rates, rates)
def test_simulation_agrees_with_enumeration(looks, true_low, true_high):
    typed = enumeration.as_tuples(looks)
    design = find_design(**TWO_LOOKS | {"interims": []}, method="fixed", looks=typed)
    run = simulate(design, true_low=true_low, true_high=true_high, trials=20_000)
    chances = enumeration.selection_chances(typed, true_low, true_high)
    for estimate, truth in ((run.select_high, sum(chances)), (run.stop_early, sum(chances[:-1]))):
        error = sqrt(abs(truth * (1 - truth)) / 20_000)
        assert abs(estimate.simulated - truth) <= 4.5 * error + 1e-4
        assert estimate.monte_carlo_error == pytest.approx(error, abs=2e-4)
    size = run.total_patients
    assert abs(size.simulated - size.exact) <= 4.5 * size.monte_carlo_error + 0.01


def test_a_seed_repeats_a_simulation():
    design = find_design(**TWO_LOOKS)
    runs = [simulate(design, true_low=0.2, true_high=0.3, seed=seed) for seed in (1, 1, 2)]
    assert runs[0].select_high == runs[1].select_high != runs[2].select_high
