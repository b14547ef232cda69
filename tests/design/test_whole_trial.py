"""The simulation of whole trials, against a look's own rules and against exact sums."""

import random
from itertools import product
from math import comb, prod

import numpy as np
import pytest

from rose_monitor import RoseError, conduct, find_design, simulate, simulate_trial
from rose_monitor.analysis.rules.applying import Counts, apply_rules
from rose_monitor.analysis.rules.findings import advise
from rose_monitor.analysis.rules.futility import judge_futility
from rose_monitor.analysis.rules.toxicity import ArmToxicity, ToxicityResult
from rose_monitor.arms import PerArm
from rose_monitor.design.trials import Stops, run, toxicity_by_response
from rose_monitor.protocol.whole_trial import standard_scenarios
from tests.protocol.test_more_doses import FOUR, THREE, TWO, file

TOXICITY = "[toxicity]\nlimit = 0.3\nscale = 0.7\npower = 1\n"
FUTILITY = "[futility]\nfloor = 0.2\nscale = 0.8\npower = 1\n"


def locked(arms, sizes, extra=TOXICITY + FUTILITY):
    return conduct.preview(file(arms, sizes, extra)).protocol


def as_conducted(protocol, responders, toxicities):
    """One trial's recommendation and patients, from each dose's totals at each look."""
    arms, findings, closed = protocol.arms, (), ()
    last_look = dict.fromkeys(range(len(arms)), 0)
    for index, planned in enumerate(protocol.design.looks):
        last_look |= {place: index for place, arm in enumerate(arms) if arm not in closed}
        n, x, toxic = (
            tuple(int(by_look[look][place]) for place, look in last_look.items())
            for by_look in ([e.sizes for e in protocol.design.looks], responders, toxicities)
        )
        rule = protocol.toxicity
        stops = [rule and rule.stopping_count(arm, size) for arm, size in PerArm(n).items()]
        toxicity = ToxicityResult(
            ArmToxicity(size, size, seen, stop, stop is not None and seen >= stop)
            for size, seen, stop in zip(n, toxic, stops, strict=True)
        )
        look = planned.at(n, planned.decimal_boundary)
        counts = Counts(look, PerArm(x), toxicity, judge_futility(protocol, n, x), closed)
        findings = apply_rules(counts, findings)
        advice = advise(arms, findings, is_final=planned is protocol.design.final, closed=closed)
        if advice.recommendation != "continue":
            return advice.recommendation.removeprefix("select-"), n, findings
        closed = advice.without
    raise AssertionError("The final look recommended continuing.")


@pytest.mark.parametrize("extra", ["", TOXICITY, FUTILITY, TOXICITY + FUTILITY])
@pytest.mark.parametrize("arms", [TWO, THREE, FOUR])
def test_each_simulated_trial_ends_as_its_looks_would(arms, extra):
    protocol, count = locked(arms, (5, 10, 15), extra), 300
    looks, draw = protocol.design.looks, np.random.default_rng(len(arms))
    shape = len(looks), count, len(arms)
    responders = draw.binomial(5, draw.uniform(0.05, 0.6, shape[1:]), shape)
    toxicities = draw.binomial(5, draw.uniform(0, 0.4, shape[1:]), shape)
    stops = [
        Stops(
            *(
                tuple(rule and rule.stopping_count(arm, look.n_low) for arm in arms)
                for rule in (protocol.toxicity, protocol.futility)
            )
        )
        for look in looks
    ]
    gains, seen, fell_back = iter(zip(responders, toxicities, strict=True)), set(), False
    for ended in run(looks, stops, count, lambda trials, _: [e[trials] for e in next(gains)]):
        for trial, selected, patients in zip(*ended, strict=True):
            totals = responders[:, trial].cumsum(axis=0), toxicities[:, trial].cumsum(axis=0)
            arm, sizes, findings = as_conducted(protocol, *totals)
            assert ([*arms, "neither"][selected], tuple(patients)) == (arm, sizes)
            seen.add(trial)
            fell_back |= any(each.arm == arm for each in findings)
    assert len(seen) == count
    assert fell_back or len(arms) == 2 or extra != TOXICITY + FUTILITY


def test_a_small_trial_agrees_with_its_exact_chances():
    protocol, n, rates, toxic = locked(TWO, [4]), 4, (0.3, 0.5), (0.2, 0.4)
    cells = [joint(p, t, 6) for p, t in zip(rates, toxic, strict=True)]
    by_arm = [{}, {}]
    for chances, cell in zip(by_arm, cells, strict=True):
        for patients in product(cell, repeat=n):
            totals = tuple(map(sum, zip(*patients, strict=True)))
            chances[totals] = chances.get(totals, 0) + prod(map(cell.get, patients))
    exact = dict.fromkeys(["low", "high", "neither"], 0)
    for (low, p), (high, q) in product(*(each.items() for each in by_arm)):
        exact[as_conducted(protocol, [(low[0], high[0])], [(low[1], high[1])])[0]] += p * q
    found = simulate_trial(protocol, rates=rates, toxicities=toxic, odds_ratio=6)
    unrelated = simulate_trial(protocol, rates=rates, toxicities=toxic)
    assert found.selected == pytest.approx(exact, abs=4 * found.monte_carlo_error)
    assert unrelated.selected != pytest.approx(exact, abs=4 * found.monte_carlo_error)
    assert (found.expected_total, found.stop_early) == (8, 0)


def joint(rate, toxicity, odds_ratio):
    """The chances by response and toxicity, found by halving."""
    least, most = max(0, rate + toxicity - 1), min(rate, toxicity)
    for _ in range(60):
        both = (least + most) / 2
        is_under = both * (1 - rate - toxicity + both) < odds_ratio * (rate - both) * (
            toxicity - both
        )
        least, most = (both, most) if is_under else (least, both)
    return {
        (1, 1): both,
        (1, 0): rate - both,
        (0, 1): toxicity - both,
        (0, 0): 1 - rate - toxicity + both,
    }


def test_the_odds_ratio_gives_the_joint_chances():
    draw = random.Random(1)
    for odds_ratio in [0.001, 0.3, 1, 2, 1000] * 10:
        rate, toxicity = draw.random(), draw.random()
        cells = joint(rate, toxicity, odds_ratio)
        expected = cells[1, 1] / rate, cells[0, 1] / (1 - rate)
        assert toxicity_by_response(rate, toxicity, odds_ratio) == pytest.approx(expected, abs=1e-9)
    assert toxicity_by_response(0, 0.3, 5) == pytest.approx((0, 0.3))
    assert toxicity_by_response(1, 0.3, 5) == pytest.approx((0.3, 0))


def test_with_no_stopping_rule_it_estimates_the_exact_figures():
    looks = [(15, 15, 16, 0.2334), (30, 30, 32, 0.1334)]
    inputs = {"p_high": 0.4, "delta": 0.15, "pcs_low": 0.6, "pcs_high": 0.6, "doses": 3}
    design = find_design(**inputs, method="fixed", looks=looks)
    expected = {"low": 0.1482, "mid": 0.3992, "high": 0.4526, "neither": 0}
    assert simulate_trial(design, rates="0.2,0.3,0.4").selected == pytest.approx(
        expected, abs=0.006
    )
    flat = simulate(design, rates=[0.4] * 3)
    assert flat.total_patients.simulated == pytest.approx(86.27, abs=0.2)
    assert (flat.true_mid, flat.select_low.exact) == pytest.approx((0.4, 0.6167), abs=5e-5)
    assert flat.select_mid.simulated == pytest.approx(flat.select_mid.exact, abs=0.006)
    with pytest.raises(RoseError, match="one for each dose"):
        simulate(design, true_low=0.2, true_high=0.3)


@pytest.mark.slow
def test_the_standard_scenarios():
    protocol = locked(THREE, [20])
    found = standard_scenarios(protocol)
    runs = found.flat, *found.plateaus.values(), found.rising, found.nothing_works
    assert [each.rates.in_order for each in runs] == [
        (0.4, 0.4, 0.4),
        (0.2, 0.4, 0.4),
        (0.2, 0.2, 0.4),
        (0.2, 0.3, 0.4),
        (0.2, 0.2, 0.2),
    ]
    assert found.top_too_toxic.toxicities.in_order == pytest.approx((0.15, 0.15, 0.45))
    # With one look, the top dose is selected only if it is not too toxic.
    stop = protocol.toxicity.stopping_count("high", 20)
    passes = sum(comb(20, x) * 0.45**x * 0.55 ** (20 - x) for x in range(stop))
    assert (
        0 < found.top_too_toxic.selected["high"] < passes < found.plateaus["high"].selected["high"]
    )


def test_a_rule_or_rates_that_cannot_be_used_are_warned_of():
    (unapplied,) = simulate_trial(locked(TWO, [5]), rates=[0.3, 0.3], trials=10).warnings
    assert "toxicity rule was not applied" in unapplied
    idle = simulate_trial(locked(TWO, [5], ""), rates=[0.3, 0.3], toxicities=[1, 1], trials=10)
    assert ("change nothing" in idle.warnings[0], idle.selected["neither"]) == (True, 0)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"rates": "0.2,0.3"}, "each of the 3 doses, not 2"),
        ({"rates": "20,30,40"}, "did you mean 0.20"),
        ({"rates": "0.2,nan,0.4"}, "not a number"),
        ({"toxicities": [0.1, 0.2, -0.1]}, "from 0 to 1"),
        ({"odds_ratio": 0}, "from 0.001 to 1,000"),
    ],
)
def test_refusals(inputs, cause):
    with pytest.raises(RoseError, match=cause):
        simulate_trial(locked(THREE, [5]), **{"rates": [0.3] * 3} | inputs)


def test_with_no_stopping_rule_the_standard_scenarios_are_exact():
    inputs = {"p_high": 0.4, "delta": 0.15, "pcs_low": 0.6, "pcs_high": 0.6, "doses": 3}
    found = standard_scenarios(find_design(**inputs, method="fixed", looks=[(28, 26, 28, 0.1182)]))
    assert found.plateaus["mid"].selected["mid"] == pytest.approx(0.6087, abs=5e-5)
    assert found.nothing_works.rates.in_order == (0.25, 0.25, 0.25)
    assert (found.nothing_works.selected["neither"], found.flat.expected_total) == (0, 82)
