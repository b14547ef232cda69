"""The rules on any number of doses, against plain statements of them in fractions."""

from decimal import Decimal
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from rose_monitor.analysis.rules import response
from rose_monitor.analysis.rules.applying import Counts, apply_rules
from rose_monitor.analysis.rules.findings import Finding, advise
from rose_monitor.analysis.rules.futility import ArmFutility
from rose_monitor.analysis.rules.toxicity import ArmToxicity, ToxicityResult
from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.model import Look


def highest_beaten(sizes, responders, boundary):
    rates = [Fraction(x, n) for x, n in zip(responders, sizes, strict=True)]
    beaten = [j for j, own in enumerate(rates[:-1]) if max(rates[j + 1 :]) - own > boundary]
    return max(beaten, default=-1)


@pytest.mark.parametrize("doses", [2, 3, 4])
def test_the_fewest_changes_are_those_of_a_search_of_every_result(doses):
    chance = Random(doses)
    for _ in range(25):
        sizes = tuple(chance.randint(1, 8 - doses) for _ in range(doses))
        seen, boundary = [chance.randint(0, n) for n in sizes], chance.choice([0, 20, 50, 100])
        result = highest_beaten(sizes, seen, Fraction(boundary, 100))
        distances = [
            sum(abs(a - b) for a, b in zip(seen, other, strict=True))
            for other in product(*(range(n + 1) for n in sizes))
            if highest_beaten(sizes, other, Fraction(boundary, 100)) != result
        ]
        look = Look.at(sizes, Decimal(boundary) / 100)
        assert response.fewest_changes(look, PerArm(seen), NAMES[doses]) == min(
            distances, default=None
        )


def advice(responders, *, toxic="", futile="", lost="", closed="", is_final=False):
    """Of ten patients an arm, with a boundary of two responders."""
    arms = NAMES[len(responders)]
    counts = Counts(
        Look.at((10,) * len(arms), Decimal("0.2")),
        PerArm(responders),
        ToxicityResult(ArmToxicity(10, 10, 0, 5, arm in toxic.split()) for arm in arms),
        PerArm(ArmFutility(1, arm in futile.split()) for arm in arms),
        tuple(closed.split()),
    )
    found = apply_rules(counts, [Finding(arm, "response") for arm in lost.split()])
    recommendation, without = advise(arms, found, is_final=is_final, closed=counts.closed)
    return " ".join([recommendation, *without])


@pytest.mark.parametrize(
    ("responders", "state", "expected"),
    [
        ((3, 4, 5), {}, "continue"),  # A tie with the boundary puts nothing out.
        ((3, 4, 5), {"is_final": True}, "select-low"),
        ((2, 4, 5), {}, "continue low"),
        ((2, 4, 5), {"is_final": True}, "select-mid"),
        ((5, 2, 5), {}, "select-high"),  # The mid dose takes the low with it.
        ((2, 5, 1), {}, "continue low"),  # A lower dose never puts a higher one out.
        ((2, 3, 4, 9), {"toxic": "mid2"}, "continue mid2 high"),
        ((2, 3, 9), {"toxic": "high", "is_final": True}, "select-low"),
        ((5, 1, 5), {"futile": "mid"}, "continue mid"),  # A futile dose is out alone.
        ((1, 1, 1), {"futile": "low mid high"}, "select-neither"),
        ((9, 3, 4), {"lost": "low", "is_final": True}, "select-mid"),
        ((2, 3, 9), {"closed": "high", "is_final": True}, "select-low"),
        # With none left, the highest that lost on response alone.
        ((2, 3, 5, 5), {"lost": "low mid1", "toxic": "mid2"}, "select-mid1"),
        ((2, 1, 5, 5), {"lost": "low mid1", "toxic": "mid2", "futile": "mid1"}, "select-low"),
        ((2, 5, 5), {"lost": "low", "closed": "low", "toxic": "mid"}, "select-low"),
        ((2, 5, 5), {"lost": "low", "toxic": "low"}, "select-neither"),
        ((2, 5, 5), {"closed": "low", "toxic": "mid"}, "select-neither"),
    ],
)
def test_the_rules_in_their_order(responders, state, expected):
    assert advice(responders, **state) == expected
