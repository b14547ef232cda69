"""Seeded properties of the analysis, on patients made in memory."""

from datetime import date
from functools import cache
from itertools import combinations, count, product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rose_monitor import conduct
from rose_monitor.analysis.looks.analyzing import analyse
from rose_monitor.analysis.looks.model import LookData
from rose_monitor.patients.kinds.assessment import Assessment
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from tests.support import enumeration
from tests.support.protocols import EXACT_19, TWO_LOOKS, fixed, protocol_text

DAY = When(date(2025, 1, 1), stated=True)


@pytest.fixture
def locked(tmp_path):
    def lock(design, policy="locked"):
        (tmp_path / "p.toml").write_text(
            protocol_text(design=design, analysis={"off_plan": policy})
        )
        return conduct.preview(tmp_path / "p.toml").protocol

    return lock


def look_at(protocol, interim, low, high, *earlier):
    """Each arm is a list of True, False, or None for pending."""
    patients = [
        Patient(number, f"P{number}", arm, DAY, assessments=assessments(responded))
        for arm, first, outcomes in (("low", 0, low), ("high", 1000, high))
        for number, responded in zip(count(first), outcomes, strict=False)
    ]
    return analyse(protocol, LookData(interim, DAY.day, tuple(patients), earlier, reason="Test"))


def assessments(responded):
    return (
        () if responded is None else (Assessment(1, "response", "PR" if responded else "PD", DAY),)
    )


def run(protocol, low, high, interim_sizes):
    interim = look_at(protocol, 1, low[: interim_sizes[0]], high[: interim_sizes[1]])
    return interim, look_at(protocol, None, low, high, interim)


@pytest.mark.slow
@pytest.mark.no_cover
@pytest.mark.parametrize("policy", ["locked", "recalibrate"])
def test_off_plan_trials_select_exactly_as_often_as_reported(locked, policy):
    protocol = locked(EXACT_19 | {"interims": [0.5]}, policy)
    stages = 7, 5, 4, 6  # Low and high up to the interim, and then after it.

    def arms(sizes, responders):
        return [[True] * x + [False] * (n - x) for n, x in zip(sizes, responders, strict=True)]

    interim = cache(lambda responders: look_at(protocol, 1, *arms(stages[:2], responders)))

    @cache
    def final(responders):
        low, high, more_low, more_high = arms(stages, responders)
        return look_at(protocol, None, low + more_low, high + more_high, interim(responders[:2]))

    for rate_low, right in ((0.3, "low"), (0.15, "high")):
        ways = product(*map(enumeration.binomial, stages, (rate_low, 0.3) * 2))
        ends = [(final(tuple(x for x, _ in way)), prod(p for _, p in way)) for way in ways]
        (reported,) = {getattr(e.attained, f"pcs_{right}") for e, _ in ends if not e.overrun}
        exact = sum(chance for look, chance in ends if look.recommendation == f"select-{right}")
        assert reported == pytest.approx(exact, abs=1e-12)


@pytest.mark.slow
@given(st.data(), st.tuples(*[st.integers(1, 20)] * 2), st.tuples(*[st.integers(0, 20)] * 2))
def test_outcomes_never_change_a_recalibrated_boundary(locked, data, first, more):
    protocol, boundaries = locked(TWO_LOOKS, "recalibrate"), set()
    for _ in range(3):
        sizes = (first[arm] + more[arm] for arm in (0, 1))
        low, high = (data.draw(st.lists(st.booleans(), min_size=n, max_size=n)) for n in sizes)
        boundaries.add(tuple(look.boundary for look in run(protocol, low, high, first)))
    assert len(boundaries) == 1


arms = st.tuples(st.lists(st.booleans(), min_size=1, max_size=5), st.integers(0, 2))


@pytest.mark.slow
@given(arms, arms, st.sampled_from([0, 0.1, 0.25, 1]))
def test_settled_and_fewest_changes_equal_brute_force(locked, low, high, boundary):
    (low, pending_low), (high, pending_high) = low, high
    protocol = locked(fixed((4, 4, boundary)))
    look = look_at(protocol, None, low + [None] * pending_low, high + [None] * pending_high)

    def wins(low, high):
        return enumeration.high_wins(sum(low), len(low), sum(high), len(high), str(boundary))

    futures = product([True, False], repeat=pending_low + pending_high)
    results = {wins([*low, *more[:pending_low]], [*high, *more[pending_low:]]) for more in futures}
    assert look.settled == (results == {wins(low, high)})

    def turned_by(places):
        changed = [value != (place in places) for place, value in enumerate(low + high)]
        return wins(changed[: len(low)], changed[len(low) :]) != wins(low, high)

    everyone = range(len(low + high))
    turning = (
        size + 1 for size in everyone if any(map(turned_by, combinations(everyone, size + 1)))
    )
    assert look.fewest_changes == next(turning, None)


def test_the_chance_of_ending_on_the_high_dose(locked):
    protocol = locked(fixed((3, 4, 0.5), (6, 7, 0.3), (9, 10, 0.1)))
    look = look_at(protocol, 1, [True, False, False], [True, True, False, False])
    expected = [
        sum(
            enumeration.selection_chances(
                [(6, 7, "0.3"), (9, 10, "0.1")], *rates, start=(1, 3, 2, 4)
            )
        )
        for rates in ((0.3, 0.3), (0.2, 0.3), (1 / 3, 1 / 2))
    ]
    assert list(vars(look.ending_high).values()) == pytest.approx(expected)
