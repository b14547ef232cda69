"""Permuted blocks of random size, drawn from a secret seed.

`verify` replays stored allocations through this code, so what it draws must never change. That is
why it uses HMAC-SHA256, and no library's generator.
"""

import hmac
import secrets
from fractions import Fraction
from itertools import count

from rose_monitor.design.model import Plan, Sizes
from rose_monitor.errors import ProtocolError
from rose_monitor.protocol.model import Arm, Protocol

PLAIN_BLOCK = 10


def smallest_block(plan: Plan) -> Sizes:
    """The fewest low and high patients that honour the ratio."""
    exact = plan.ratio.denominator, plan.ratio.numerator
    if plan.method != "fixed" or sum(exact) <= PLAIN_BLOCK:
        return exact
    # Typed sizes only imply their ratio: 102 and 50 mean 2 to 1, not 51 to 25.
    total, n_high = sum(plan.typed_looks[-1].sizes), plan.typed_looks[-1].n_high
    return next(
        (size - high, high)
        for size in count(2)
        for high in range(1, size)
        if abs(Fraction(high, size) * total - n_high) < 1
    )


def block_sizes(plan: Plan, typed: list[int] | None) -> tuple[int, ...]:
    smallest = sum(smallest_block(plan))
    if typed is None:
        return smallest, 2 * smallest
    if any(size < 1 or size % smallest for size in typed):
        raise ProtocolError(
            f"randomization.block_sizes must be multiples of {smallest}, the smallest block that "
            "honours the ratio."
        )
    return tuple(typed)


Series = tuple[str, Sizes, tuple[int, ...]]
"""A run of blocks: its stratum, its smallest block and its block sizes."""


class Allocator:
    """Gives a trial's allocations in order, from its first."""

    def __init__(self, seed: str) -> None:
        self._key = bytes.fromhex(seed)
        self._allocated = 0
        self._open_blocks: dict[Series, Sizes] = {}

    def allocate(
        self, protocol: Protocol, block_sizes: tuple[int, ...], stratum: str, room: Sizes
    ) -> Arm:
        """`room` is the places left in each arm. Strata fill it exactly only under `robust`."""
        self._allocated += 1
        unit = smallest_block(protocol.design.plan)
        # An amendment to the ratio or the block sizes leaves the open block behind.
        series = stratum, unit, block_sizes
        if protocol.design.method == "robust" and any(room):
            return self._allocate_with_surplus(series, room)
        low, high = self._open_blocks.get(series, (0, 0))
        is_bounded = not protocol.strata and any(room)
        if is_bounded:
            low, high = min(low, room[0]), min(high, room[1])
        if not (low or high):
            multiple = self._draw_multiple(series)
            low, high = multiple * unit[0], multiple * unit[1]
            if is_bounded and (low > room[0] or high > room[1]):
                low, high = room
        return self._take_from_block(series, low, high)

    def _allocate_with_surplus(self, series: Series, room: Sizes) -> Arm:
        """Blocks keep the ratio, and the places that no block can hold fall anywhere among them.

        Left to the last block, those places would be known to whoever kept count.
        """
        unit = series[1]
        blocks = [left for other, left in self._open_blocks.items() if other[1:] == series[1:]]
        free = [max(0, room[arm] - sum(left[arm] for left in blocks)) for arm in (0, 1)]
        units = min(free[0] // unit[0], free[1] // unit[1])
        surplus = free[0] - units * unit[0], free[1] - units * unit[1]
        if self._draw("surplus", sum(room)) < sum(surplus):
            return self._draw_arm(*surplus)
        low, high = map(min, self._open_blocks.get(series, (0, 0)), room)
        if not (low or high):
            if not units:
                # The last places are in other strata's blocks, which may never be finished.
                return self._draw_arm(*room)
            multiple = min(units, self._draw_multiple(series))
            low, high = multiple * unit[0], multiple * unit[1]
        return self._take_from_block(series, low, high)

    def _draw_multiple(self, series: Series) -> int:
        """How many of the smallest block make up a new one."""
        _, unit, block_sizes = series
        return block_sizes[self._draw("size", len(block_sizes))] // sum(unit)

    def _take_from_block(self, series: Series, low: int, high: int) -> Arm:
        arm = self._draw_arm(low, high)
        self._open_blocks[series] = (low - 1, high) if arm == "low" else (low, high - 1)
        return arm

    def _draw_arm(self, low: int, high: int) -> Arm:
        return "low" if self._draw("arm", low + high) < low else "high"

    def _draw(self, purpose: str, choices: int) -> int:
        digest = hmac.digest(self._key, f"{purpose} {self._allocated}".encode(), "sha256")
        return int.from_bytes(digest) % choices


def new_seed() -> str:
    return secrets.token_hex(32)
