from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rose_monitor import conduct
from rose_monitor.protocol.allocation import Allocator
from rose_monitor.protocol.blocks import block_sizes, smallest_block
from tests.support.protocols import TWO_LOOKS, fixed, protocol_text


@pytest.fixture
def locked(tmp_path):
    def lock(**tables):
        (tmp_path / "p.toml").write_text(protocol_text(**tables))
        return conduct.preview(tmp_path / "p.toml").protocol

    return lock


def allocate_all(protocol, seed, blocks, elsewhere=()):
    """`elsewhere` gives the turns at which a low-arm patient is enrolled from outside."""
    allocator, arms = Allocator(f"{seed:064x}"), []
    room = dict(zip(("low", "high"), protocol.design.final.sizes, strict=True))
    while any(room.values()):
        if len(arms) in elsewhere and room["low"]:
            arms.append("low")
        else:
            arms.append(allocator.allocate(protocol, blocks, "{}", tuple(room.values())))
        room[arms[-1]] -= 1
        assert room[arms[-1]] >= 0
    return arms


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


def test_each_order_and_block_size_is_equally_likely(locked):
    protocol = locked(design=fixed((4, 4, 0.1)))
    orders = Counter(tuple(allocate_all(protocol, seed, (4,))[:4]) for seed in range(3000))
    assert len(orders) == 6
    assert all(abs(count - 500) < 4 * 20.4 for count in orders.values())
    # Two alike at the start need a block of 4 (chance 1/2), and 2 of its 6 orders.
    starts = [allocate_all(protocol, seed, (2, 4))[:2] for seed in range(3000)]
    assert abs(sum(first == second for first, second in starts) - 500) < 4 * 20.4
