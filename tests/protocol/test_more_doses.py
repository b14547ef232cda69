"""Protocols of three and four doses, and the futility rule. The trials are made up."""

from decimal import Decimal

import pytest

from rose_monitor import Database, RoseError, conduct
from rose_monitor.arms import PerArm
from rose_monitor.protocol.locking import _stopping_rule
from rose_monitor.protocol.model import Futility, Protocol
from rose_monitor.protocol.reader import read_draft
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.serializing import canonical, from_json

THREE = {"low": "15 mg", "mid": "30 mg", "high": "45 mg"}
FOUR = {"low": "15 mg", "mid1": "30 mg", "mid2": "45 mg", "high": "60 mg"}
TWO = {"low": "15 mg", "high": "45 mg"}


def file(arms=THREE, sizes=(13, 26), extra="", keys=None):
    labels = "".join(f'{arm} = "{label}"\n' for arm, label in arms.items())
    looks = ", ".join(
        "{" + "".join(f"n_{arm} = {n}, " for arm in keys or arms) + "boundary = 0.15}"
        for n in sizes
    )
    return ProtocolText(
        f'[trial]\nid = "MADE-UP"\ntitle = "Made up"\n[arms]\n{labels}[design]\nmethod = "fixed"\n'
        f"p_high = 0.4\ndelta = 0.2\npcs_low = 0.6\npcs_high = 0.6\nlooks = [{looks}]\n{extra}"
    )


@pytest.mark.parametrize("arms", [THREE, FOUR])
def test_more_doses_are_locked_and_stored(arms):
    protocol = conduct.preview(
        file(arms, extra="[futility]\nfloor=0.1\nscale=0.8\npower=1")
    ).protocol
    assert dict(protocol.arms) == arms
    assert protocol.design.final.sizes == (26,) * len(arms)
    assert protocol.design.final.decimal_boundary == Decimal("0.15")
    assert from_json(Protocol, canonical(protocol)) == protocol


@pytest.mark.parametrize(
    ("protocol", "cause"),
    [
        (file({"low": "a", "mid1": "b", "high": "c"}), "has low, mid1 and high"),
        (file(keys=TWO), "needs n_low, n_mid, n_high and boundary"),
        (file(TWO, keys=THREE), "needs n_low, n_high and boundary"),
        (file(THREE | {"mid": "50 mg"}), "seem swapped: mid"),
        (file(THREE | {"low": "mid"}), "already means"),
        (file(sizes=[201]), "1 to 200"),
        (file(sizes=[5, 10, 15, 20]), "1 to 3 looks"),
        (file(extra="ratio = 2"), "takes no ratio"),
        (file(extra="[futility]\nfloor=0.2"), "either scale and power"),
        (file(extra="[futility]\nfloor=0.2\nhoped=0.2\npass_at_floor=0.1"), "must be above"),
        (
            file(sizes=[2], extra="[futility]\nfloor=0.5\nhoped=0.6\npass_at_floor=0.01"),
            "no futility",
        ),
    ],
)
def test_refusals(protocol, cause):
    with pytest.raises(RoseError, match=cause):
        conduct.preview(protocol)


def test_no_amendment_changes_the_number_of_doses(tmp_path):
    db = Database(tmp_path / "rose.db", user="statistician")
    conduct.register(db, file(TWO))
    with pytest.raises(RoseError, match="No amendment changes their number"):
        conduct.amend(db, file(), reason="A third dose")


@pytest.mark.parametrize(
    ("keys", "sizes", "parameters", "counts"),
    [
        # The first is as the R package BOP2FE prints; the others are from a separate calculation.
        ("floor=0.2 scale=0.9 power=1", range(10, 41, 5), (0.9, 1), [1, 2, 3, 5, 7, 9, 11]),
        (
            "floor=0.2 hoped=0.4 pass_at_floor=0.1",
            range(10, 41, 5),
            (0.85, 0.7),
            [1, 2, 4, 5, 7, 9, 10],
        ),
        ("floor=0.1 hoped=0.3 pass_at_floor=0.1", [13, 26], (0.76, 1), [1, 4]),
    ],
)
def test_futility_counts(keys, sizes, parameters, counts):
    plan = read_draft(file(extra="[futility]\n" + keys.replace(" ", "\n"))).futility
    futility = Futility(plan, PerArm([_stopping_rule(plan, tuple(sizes))] * 2))
    assert (futility.low.scale, futility.low.power) == parameters
    assert [futility.stopping_count("low", n) for n in sizes] == counts
    assert [futility.stopping_count("low", n) for n in (0, 1)] == [None, None]
    assert futility.stopping_count("low", 2 * sizes[-1]) > counts[-1]
