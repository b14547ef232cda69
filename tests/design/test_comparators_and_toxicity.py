"""The literal figures come from a separate implementation of each published rule."""

from itertools import product

import pytest
from scipy.stats import beta

from rose_monitor import compare, conduct, find_design
from rose_monitor.design.stopping.bop2 import Bop2, calibrate, chance_of_passing
from rose_monitor.design.two_doses import umet
from rose_monitor.design.two_doses.comparators import winner_is_high
from rose_monitor.errors import DesignError
from rose_monitor.protocol.stopping import stopping_chances
from tests.support.enumeration import binomial
from tests.support.protocols import fixed, protocol_text


def test_u_met_with_24_an_arm():
    result = compare(find_design(p_high=0.3, delta=0.1, pcs_low=0.6, pcs_high=0.7))
    assert (result.n_low, result.n_high) == (24, 24)
    assert (result.u_met.pcs_low, result.u_met.pcs_high) == pytest.approx(
        (0.7880, 0.4495), abs=5e-5
    )


def test_u_met_utilities():
    # One patient each with response alone, both, neither and toxicity alone, and one more neither.
    assert umet.mean_utility(5, responders=2, toxicities=2) == (100 + 65 + 35 + 0 + 35) / 500


@pytest.mark.parametrize(
    ("u_high", "verdict"), [(0.6, "select-high"), (0.56, "consider-high"), (0.53, "select-low")]
)
def test_u_met_verdicts(u_high, verdict):
    # The standard error is about 0.1, and the two normal quantiles are 0.84 and 0.41.
    assert umet.verdict(0.5, u_high, (50, 50)) == verdict


@pytest.mark.parametrize(("n", "expected"), [(20, 0.8961), (21, 0.9018)])
def test_pick_the_winner(n, expected):
    assert winner_is_high((n, n), (0.10, 0.25)) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("power", "counts"), [(1, [5, 6, 7, 8, 9, 10, 11]), (1 / 3, [4, 5, 6, 8, 9, 10, 11])]
)
def test_bop2_stopping_counts(power, counts):
    assert [Bop2(0.3, 0.7, power, 40).stopping_count(n) for n in range(10, 41, 5)] == counts


def plain_passing(scale, power, rate):
    """For looks at 8 and 16 patients, against a limit of 0.3."""

    def passes(n):
        posterior = beta.sf(
            0.3, [0.3 + x for x in range(n + 1)], [0.7 + n - x for x in range(n + 1)]
        )
        return posterior <= 1 - scale * (n / 16) ** power

    first, last = passes(8), passes(16)
    stages = product(binomial(8, rate), repeat=2)
    return sum(p * q for (x, p), (y, q) in stages if first[x] and last[x + y])


@pytest.mark.slow
def test_bop2_calibration_equals_a_plain_search():
    pairs = product([step / 100 for step in range(50, 100)], [step / 20 for step in range(21)])
    best = max(plain_passing(*pair, 0.1) for pair in pairs if plain_passing(*pair, 0.3) <= 0.1)
    rule = calibrate(0.3, 0.1, 0.1, [8, 16])
    assert plain_passing(rule.scale, rule.power, 0.3) <= 0.1
    assert plain_passing(rule.scale, rule.power, 0.1) == pytest.approx(best)
    counts = [rule.stopping_count(8), rule.stopping_count(16)]
    assert chance_of_passing([8, 16], counts, 0.1) == pytest.approx(best)


def test_a_calibration_that_no_pair_meets_is_refused():
    with pytest.raises(DesignError, match="Raise pass_at_limit"):
        calibrate(0.3, 0.1, 0.001, [3])


def test_a_bop2_tie_is_not_too_toxic():
    # By symmetry, half of an even number of patients gives a posterior of exactly one half.
    assert Bop2(0.5, 0.7, 1, 14).stopping_count(10) == 6
    assert all(Bop2(0.5, 0.5, 0, 60).stopping_count(n) == n // 2 + 1 for n in range(2, 61, 2))


def test_a_registered_rule_is_calibrated_for_each_arm_and_shows_its_chances(tmp_path):
    toxicity = {"limit": 0.3, "acceptable": 0.1, "pass_at_limit": 0.1}
    text = protocol_text(design=fixed((20, 8, 0.5), (40, 16, 0.1)), toxicity=toxicity)
    (tmp_path / "p.toml").write_text(text)
    protocol = conduct.preview(tmp_path / "p.toml").protocol
    rule, chances = protocol.toxicity.high, stopping_chances(protocol)
    for row in chances:
        assert row.high == pytest.approx(1 - plain_passing(rule.scale, rule.power, row.true_rate))
    by_rate = {row.true_rate: row for row in chances}
    assert min(by_rate[0.3].low, by_rate[0.3].high) >= 0.9
    assert by_rate[0.1].low < by_rate[0.1].high
