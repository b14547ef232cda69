"""Three and four doses, against a plain enumeration and a separate implementation's figures."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from math import comb, prod

import pytest

from rose_monitor import RoseError, find_design
from rose_monitor.arms import NAMES
from rose_monitor.design.characteristics import (
    behaviour,
    characteristics,
    exact_pcs,
    worst_in_range,
)
from rose_monitor.design.inputs import make_plan
from rose_monitor.design.many_doses import boundaries, robust
from rose_monitor.design.many_doses.survival import Stage
from rose_monitor.design.model import Design, Look, no_progress
from rose_monitor.design.off_plan import Course
from rose_monitor.design.rule import beaten
from rose_monitor.design.selection_bias import selection_bias
from rose_monitor.reference import reference_rows

REFERENCE = reference_rows("dose_designs.csv")
INPUTS = {"p_high": 0.4, "delta": 0.15, "pcs_low": 0.6, "pcs_high": 0.6, "doses": 3}


def lowest_left(sizes, responders, boundary, lowest):
    """The rule as it is stated, in fractions. A dose with no patients has no rate."""
    rates = {j: Fraction(x, n) for j, (x, n) in enumerate(zip(responders, sizes, strict=True)) if n}
    losers = [
        a for a, b in combinations(rates, 2) if a >= lowest and rates[b] - rates[a] > boundary
    ]
    return max(losers, default=lowest - 1) + 1


def endings(looks, rates):
    """Every way to end: the dose selected, the look, the rate shown and the patients used."""
    doses, ended = len(rates), Counter()
    running, reached = {(0, (0,) * doses, 0): 1.0}, (0,) * doses
    for index, look in enumerate(looks):
        added, going_on = [n - m for n, m in zip(look.sizes, reached, strict=True)], Counter()
        for gains in product(*(range(n + 1) for n in added)):
            each = zip(added, gains, rates, strict=True)
            step = prod(comb(n, x) * p**x * (1 - p) ** (n - x) for n, x, p in each)
            for (lowest, before, used), chance in running.items():
                x = tuple(map(sum, zip(before, gains, strict=True)))
                left = lowest_left(look.sizes, x, Fraction(look.decimal_boundary), lowest)
                total = used + sum(added[lowest:])
                if left == doses - 1 or index == len(looks) - 1:
                    ended[left, index, x[left] / look.sizes[left], total] += chance * step
                else:
                    going_on[left, x, total] += chance * step
        running, reached = going_on, look.sizes
    return ended


def small_trial(seed):
    draw = random.Random(seed)
    doses, looks = draw.choice([(3, 1), (3, 2), (3, 3), (4, 1), (4, 2), (4, 3)])
    sizes, made = [0] * doses, []
    for index in range(looks):
        most = 1 if doses * looks > 9 and index else 2 if doses * looks > 6 else 4
        sizes = [n + draw.randint(index == looks - 1, most) for n in sizes]
        made.append(Look.at(tuple(sizes), Decimal(draw.randint(0, 12)) / 20))
    return made, tuple(draw.choice([0, 0.2, 0.35, 0.5, 0.6, 0.8]) for _ in range(doses))


@pytest.mark.parametrize("seed", range(60))
def test_the_engine_equals_an_enumeration(seed):
    looks, rates = small_trial(seed)
    ended, found = endings(looks, rates), behaviour(looks, rates)
    early = sum(chance for (_, index, *_), chance in ended.items() if index < len(looks) - 1)
    assert found.stop_early == pytest.approx(early, abs=1e-13)
    assert found.expected_total == pytest.approx(sum(key[3] * p for key, p in ended.items()))
    for place, arm in enumerate(NAMES[len(rates)]):
        ways = [(key[2], chance) for key, chance in ended.items() if key[0] == place]
        selected = sum(chance for _, chance in ways)
        assert found.selected[place] == pytest.approx(selected, abs=1e-13)
        bias = sum(rate * p for rate, p in ways) / selected - rates[place] if selected else 0
        assert selection_bias(looks, rates, arm) == pytest.approx(bias, abs=1e-9)


def test_the_rule_in_integers_is_the_rule_as_stated():
    look = Look.at((4, 3, 5, 4), Decimal("0.25"))
    for x in product(*(range(n + 1) for n in look.sizes)):
        assert beaten(look, x, range(4)) == list(range(lowest_left(look.sizes, x, 0.25, 0)))
    assert beaten(look, (0, 0, 5, 0), [0, 1, 3]) == []
    assert beaten(look, (4, 0, 0, 2), [0, 2, 3]) == [0, 2]


@pytest.mark.slow
@pytest.mark.no_cover
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["sizes"])
def test_the_reference_designs(row):
    names = "doses", "p_high", "delta", "pcs_low", "pcs_high", "imbalance"
    design = find_design(**{name: row[name] for name in names}, interims=row["interims"].split())
    assert ";".join(" ".join(map(str, look.sizes)) for look in design.looks) == row["sizes"]
    for look, above in zip(design.looks, row["above"].split(";"), strict=True):
        assert_decides_as(look, above)
    plan, expected = design.plan, list(map(float, row["pcs"].split()))
    assert list(exact_pcs(plan, design.looks).values()) == pytest.approx(expected, abs=1e-6)
    margin = plan.margin(worst_in_range(plan, design.looks))
    assert margin == pytest.approx(float(row["margin"]), abs=1e-6)


def differences(sizes):
    pairs = combinations(sizes, 2)
    shown = {
        Fraction(y, m) - Fraction(x, n)
        for n, m in pairs
        for x in range(n + 1)
        for y in range(m + 1)
    }
    return sorted(each for each in shown if each >= 0)


def assert_decides_as(look, above):
    within = [each for each in differences(look.sizes) if each <= look.decimal_boundary]
    assert within[-1] == Fraction(above)


def test_the_worked_design_with_an_interim():
    design = find_design(**INPUTS, interims=[0.5])
    exact = characteristics(design)
    assert [look.n_mid for look in design.looks] == [15, 30]
    assert (exact.pcs_mid, exact.pcs.pcs_mid) == pytest.approx((0.6055, 0.6055), abs=5e-5)
    assert list(exact.expected_total.values()) == pytest.approx([86.27, 81.95, 74.48], abs=5e-3)
    selected = behaviour(design.looks, (0.2, 0.3, 0.4)).selected
    assert selected == pytest.approx((0.1482, 0.3992, 0.4526), abs=5e-5)


def test_a_trial_that_ends_short():
    design = find_design(**INPUTS)
    locked = Course(design, "locked").then(0, (26, 27, 25)).held
    attained = list(exact_pcs(design.plan, locked).values())
    assert attained == pytest.approx([0.5932, 0.6183, 0.5916], abs=5e-5)
    assert_decides_as(Course(design, "recalibrate").then(0, (26, 27, 25)).held[0], "76/675")


@pytest.mark.parametrize("seed", range(12))
def test_recalibration_equals_trying_every_boundary(seed):
    draw = random.Random(seed)
    doses = draw.choice([3, 4])
    targets = {"pcs_low": draw.choice([0.55, 0.7]), "pcs_high": draw.choice([0.55, 0.8])}
    plan = make_plan(p_high=0.6, delta=0.4, **targets, doses=doses, p_high_range=[0.59, 0.61])
    earlier = [Look.at(tuple(draw.randint(2, 4) for _ in range(doses)), Decimal("0.5"))][: seed % 2]
    sizes = tuple(draw.randint(5, 9) for _ in range(doses))

    def worst(above):
        return worst_in_range(plan, [*earlier, Look.at(sizes, above)])

    found = {above: worst(above) for above in differences(sizes)}
    best = max(map(plan.margin, found.values()))
    final = boundaries.recalibrated_final(plan, earlier, Look.at(sizes, Decimal(1)))
    assert_decides_as(final, next(a for a in found if plan.margin(found[a]) > best - 1e-12))
    allowed = 1.1 - found[1].low
    interim = boundaries.recalibrated_interim(
        plan, earlier, Look.at(sizes, Decimal("0.3")), allowed
    )
    assert_decides_as(interim, next(a for a in found if 1 - found[a].low <= allowed))


def test_an_interim_off_plan_spends_by_its_information():
    looks = [(15, 15, 16, 0.2334), (30, 30, 32, 0.1334)]
    fixed = find_design(**INPUTS, method="fixed", looks=looks)
    design = Design(replace(fixed.plan, method="robust"), fixed.looks)
    (early,), (late,) = (Course(design, "recalibrate").then(0, (n, n, n + 1)).held for n in (9, 22))
    # t is 0.3084 and 0.7285, and A(t) = 2Φ(z(0.2) / √t).
    for look, allowed in ((early, 0.1297), (late, 0.3241)):
        lower = [each for each in differences(look.sizes) if each <= look.decimal_boundary][-2]
        spent = [
            1 - worst_in_range(design.plan, [e]).low for e in (look, Look.at(look.sizes, lower))
        ]
        assert spent[0] <= allowed < spent[1]


@pytest.mark.parametrize("interims", [[], [0.5], ["1/3", "2/3"]])
def test_with_two_doses_the_same_search_gives_the_two_dose_design(interims):
    inputs = {"p_high": 0.4, "delta": 0.15, "pcs_low": 0.65, "pcs_high": 0.7, "interims": interims}
    design = find_design(**inputs, method="robust")
    assert robust.robust_looks(design.plan, 100, no_progress) == design.looks


def test_rough_sums_bound_the_exact_one():
    stages = [Stage.of(Look.at(sizes, Decimal("0.1"))) for sizes in [(20, 21, 22), (40, 41, 43)]]
    rough, exact = (boundaries.survival(stages, (0.3, 0.4, 0.4), 0, e) for e in (1e-3, 1e-15))
    assert rough.at_least < exact.at_least <= exact.at_most < rough.at_most


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"method": "normal"}, "is the paper's"),
        ({"ratio": 2}, "takes no ratio"),
        ({"losses": 1}, "takes no losses"),
        ({"interims": [0.25, 0.5, 0.75]}, "at most 2 interims"),
        ({"doses": 5}, "must be 2, 3 or 4"),
        ({"method": "fixed", "looks": [(20, 20, 0.1)]}, "needs n_low, n_mid, n_high and boundary"),
        ({"delta": 0.05}, "limit of 200 patients an arm"),
        ({"delta": 0.01}, "limit of 200 patients an arm"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(RoseError, match=cause):
        find_design(**INPUTS | given)
