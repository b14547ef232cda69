"""The adjusted rate, against a separate implementation's figures and against brute force."""

from decimal import Decimal
from fractions import Fraction

import pytest

from rose_monitor.design.model import Look
from rose_monitor.design.selection_bias import adjusted_rate, selection_bias
from tests.design.in_fractions import results
from tests.support.enumeration import high_wins

ONE_LOOK = ((24, 24, "0.05"),)
TWO_LOOKS = ((14, 14, "0.1545"), (27, 27, "0.0651"))
UNEQUAL = ((2, 3, "0.4"), (4, 5, "0.2"), (6, 8, "0.1"))


def locked(looks):
    return [Look(n_low, n_high, Decimal(boundary)) for n_low, n_high, boundary in looks]


def endings(looks, rates):
    """Every way that a trial ends: the dose, the sizes, the responders, and its chance."""
    for place, (*sizes, boundary) in enumerate(looks):
        for x, chance in results(looks[:place], tuple(sizes), rates).items():
            if high_wins(x[0], sizes[0], x[1], sizes[1], boundary):
                yield "high", sizes, x, chance
            elif place == len(looks) - 1:
                yield "low", sizes, x, chance


def mean_when_selected(looks, rates, dose, value):
    ways = [(value(n, x), chance) for to, n, x, chance in endings(looks, rates) if to == dose]
    return sum(each * chance for each, chance in ways) / sum(chance for _, chance in ways)


@pytest.mark.parametrize(
    ("looks", "responders", "selected", "adjusted"),
    [
        (ONE_LOOK, (6, 9), "high", 0.3372),
        (TWO_LOOKS, (7, 11), "high", 0.3578),
        (TWO_LOOKS, (9, 9), "low", 0.2977),
    ],
)
def test_the_reference_figures(looks, responders, selected, adjusted):
    found = adjusted_rate(locked(looks), looks[-1][:2], responders, selected)
    assert found == pytest.approx(adjusted, abs=5e-5)


def test_every_ending_of_a_small_trial_is_that_of_brute_force():
    ways = list(endings(UNEQUAL, (Fraction(1, 2), Fraction(1, 2))))
    assert {(dose, sizes[0]) for dose, sizes, *_ in ways} == {
        ("high", 2),
        ("high", 4),
        ("high", 6),
        ("low", 6),
    }
    for dose, sizes, responders, _ in ways:
        arm, observed = dose == "high", tuple(map(Fraction, responders, sizes))
        mean = mean_when_selected(UNEQUAL, observed, dose, lambda n, x, a=arm: Fraction(x[a], n[a]))
        expected = min(1, max(0, 2 * observed[arm] - mean))
        found = adjusted_rate(locked(UNEQUAL), sizes, responders, dose)
        assert found == pytest.approx(float(expected), abs=1e-12)


def test_it_removes_about_half_of_the_bias():
    looks, rates = locked(ONE_LOOK), (0.2, 0.3)
    mean = mean_when_selected(
        ONE_LOOK, rates, "high", lambda n, x: adjusted_rate(looks, n, x, "high")
    )
    assert selection_bias(looks, rates, "high") == pytest.approx(0.043, abs=5e-4)
    assert mean - 0.3 == pytest.approx(0.017, abs=5e-4)


def test_a_selection_that_the_observed_rates_could_not_bring_is_left_unadjusted():
    # An overridden interim, at the final's sizes, would have stopped every such trial.
    assert adjusted_rate(locked([(2, 2, "0.5"), (2, 2, "1")]), (2, 2), (0, 2), "low") == 0
