from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rose_monitor import conduct
from rose_monitor.design.model import Look
from rose_monitor.protocol.allocation import Allocator, block_sizes, smallest_block
from tests.support.protocols import TWO_LOOKS, fixed, protocol_text

QUICK_ROBUST = TWO_LOOKS | {"method": "robust", "delta": 0.25, "interims": []}


@pytest.fixture
def locked(tmp_path):
    def lock(**tables):
        (tmp_path / "p.toml").write_text(protocol_text(**tables))
        return conduct.preview(tmp_path / "p.toml").protocol

    return lock


def allocate_all(protocol, seed, blocks, elsewhere=(), strata=1):
    """`elsewhere` gives the turns at which a low-arm patient is enrolled from outside."""
    allocator, arms = Allocator(f"{seed:064x}"), []
    room = dict(zip(("low", "high"), protocol.design.final.sizes, strict=True))
    while any(room.values()):
        if len(arms) in elsewhere and room["low"]:
            arms.append("low")
        else:
            stratum = str(len(arms) % strata)
            arms.append(allocator.allocate(protocol, blocks, stratum, tuple(room.values())))
        room[arms[-1]] -= 1
        assert room[arms[-1]] >= 0
    return arms


@pytest.mark.slow
@given(
    st.integers(1, 60),
    st.integers(1, 60),
    st.integers(0, 2**64),
    st.sets(st.integers(0, 30), max_size=3),
)
def test_the_arms_reach_their_planned_sizes_exactly(locked, n_low, n_high, seed, elsewhere):
    protocol = locked(design=fixed((n_low, n_high, 0.1)))
    arms = allocate_all(protocol, seed, block_sizes(protocol.design.plan, None), elsewhere)
    assert Counter(arms) == {"low": n_low, "high": n_high}


@pytest.mark.parametrize(
    ("design", "block"),
    [
        (TWO_LOOKS | {"ratio": 1.5}, (2, 3)),
        (TWO_LOOKS | {"ratio": 0.5}, (2, 1)),
        (fixed((102, 50, 0)), (2, 1)),
    ],
)
def test_blocks_honour_the_ratio(locked, design, block):
    protocol = locked(design=design)
    assert smallest_block(protocol.design.plan) == block
    arms, size = allocate_all(protocol, 1, (sum(block),)), sum(block)
    assert [arms[start : start + size].count("low") for start in range(0, 8 * size, size)] == [
        block[0]
    ] * 8


def robust(locked, sizes, ratio=1, **tables):
    """A robust protocol, with these final sizes in place of its own."""
    protocol = locked(design=QUICK_ROBUST | {"ratio": ratio}, **tables)
    return replace(protocol, design=replace(protocol.design, looks=(Look(*sizes, Decimal(0)),)))


@pytest.mark.slow
@given(
    st.tuples(st.integers(1, 40), st.integers(1, 40)),
    st.sampled_from([1, 2, 1.5]),
    st.integers(0, 2**64),
    st.sets(st.integers(0, 30), max_size=3),
    st.integers(1, 4),
)
def test_a_robust_design_reaches_its_sizes_exactly(locked, sizes, ratio, seed, elsewhere, strata):
    protocol = robust(locked, sizes, ratio, randomization={"strata": {"site": list("abcd")}})
    blocks = block_sizes(protocol.design.plan, None)
    arms = allocate_all(protocol, seed, blocks, elsewhere, strata)
    assert (arms.count("low"), arms.count("high")) == sizes


@pytest.mark.slow
def test_a_surplus_place_is_as_likely_to_fall_on_any_patient(locked):
    protocol = robust(locked, (3, 4))
    orders = Counter(tuple(allocate_all(protocol, seed, (2,))) for seed in range(5600))
    expected = Counter()
    for pairs in product([("low", "high"), ("high", "low")], repeat=3):
        blocks = [arm for pair in pairs for arm in pair]
        for place in range(7):
            expected[*blocks[:place], "high", *blocks[place:]] += 100
    assert set(orders) == set(expected)
    assert all(abs(orders[order] - count) < 4 * count**0.5 for order, count in expected.items())


def test_a_robust_designs_strata_stay_balanced_until_the_last_places(locked):
    protocol = robust(locked, (40, 41), randomization={"strata": {"site": list("abc")}})
    for seed in range(50):
        arms = allocate_all(protocol, seed, (2,), strata=3)
        for stratum in range(3):
            steps = (1 if arm == "high" else -1 for arm in arms[:75][stratum::3])
            # One for an open block, and one more for the surplus.
            assert set(accumulate(steps)) <= {-1, 0, 1, 2}


@pytest.mark.slow
def test_each_order_and_block_size_is_equally_likely(locked):
    protocol = locked(design=fixed((4, 4, 0.1)))
    orders = Counter(tuple(allocate_all(protocol, seed, (4,))[:4]) for seed in range(3000))
    assert len(orders) == 6
    assert all(abs(count - 500) < 4 * 20.4 for count in orders.values())
    # Two alike at the start need a block of 4 (chance 1/2), and 2 of its 6 orders.
    starts = [allocate_all(protocol, seed, (2, 4))[:2] for seed in range(3000)]
    assert abs(sum(first == second for first, second in starts) - 500) < 4 * 20.4
