"""A value for each arm: its order, and its JSON."""

import json
import pickle
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

import pytest

from rose_monitor.arms import HasArms, PerArm, Spread, SpreadPerArm
from rose_monitor.protocol.model import Arms
from rose_monitor.serializing import canonical, from_json, readable


@dataclass(frozen=True)
class MadeUp(HasArms[Decimal]):
    before: str
    arms: SpreadPerArm[Decimal]
    sizes: Annotated[PerArm[int], Spread("n_")]
    nested: PerArm[tuple[int, ...]]
    labels: Arms


def made_up(doses):
    numbers = range(1, doses + 1)
    nested, labels = PerArm((n,) for n in numbers), Arms(f"{n} mg" for n in numbers)
    return MadeUp("x", PerArm(map(Decimal, numbers)), PerArm(numbers), nested, labels)


def test_two_doses_are_stored_under_their_names():
    assert list(json.loads(readable(made_up(2), ascii_only=True)).items()) == [
        ("before", "x"),
        ("low", "1"),
        ("high", "2"),
        ("n_low", 1),
        ("n_high", 2),
        ("nested", {"low": [1], "high": [2]}),
        ("labels", {"low": "1 mg", "high": "2 mg"}),
    ]


@pytest.mark.parametrize("names", ["low high", "low mid high", "low mid1 mid2 high"])
def test_the_order_of_dose_outlasts_the_sorted_keys_of_storage(names):
    arms = names.split()
    value = made_up(len(arms))
    stored = from_json(MadeUp, canonical(value))
    assert stored == value == pickle.loads(pickle.dumps(value))
    assert list(stored.labels) == arms
    assert (stored.low, stored.of(arms[1]), stored.high) == (1, 2, len(arms))


def test_an_arm_that_the_trial_lacks_has_no_value():
    assert "mid" not in made_up(2).labels
    with pytest.raises(KeyError):
        made_up(2).of("mid")
