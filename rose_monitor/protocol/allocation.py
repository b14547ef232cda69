"""Permuted blocks of random size, drawn from a secret seed.

`verify` replays stored allocations through this code, so what it draws must never change. That is
why it uses HMAC-SHA256, and no library's generator.
"""

import hmac
import secrets
from collections.abc import Collection
from itertools import accumulate

from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.blocks import smallest_block
from rose_monitor.design.model import Plan, Sizes
from rose_monitor.errors import ProtocolError
from rose_monitor.protocol.model import Protocol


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
"""A run of blocks: its stratum, its smallest block, and how many of those make up a block."""


class Allocator:
    """Gives a trial's allocations in order, from its first."""

    def __init__(self, seed: str) -> None:
        self._key = bytes.fromhex(seed)
        self._allocated = 0
        self._open_blocks: dict[Series, Sizes] = {}

    def allocate(
        self,
        protocol: Protocol,
        block_sizes: tuple[int, ...],
        stratum: str,
        room: Sizes,
        closed: Collection[Arm] = (),
    ) -> Arm:
        """`room` is the places left in each arm, and is none on a closed dose.

        With two doses, strata fill it exactly only under `robust`.
        """
        self._allocated += 1
        whole = PerArm(smallest_block(protocol.design.plan))
        unit = tuple(0 if arm in closed else share for arm, share in whole.items())
        # Closing a dose, or amending the ratio or the block sizes, leaves the open block behind.
        series = stratum, unit, tuple(size // sum(whole.values()) for size in block_sizes)
        if (protocol.design.method == "robust" or len(whole) > 2) and any(room):
            return self._allocate_with_surplus(series, room)
        block = self._open_blocks.get(series, ())
        is_bounded = not protocol.strata and any(room)
        if is_bounded:
            block = _within(block, room)
        if not any(block):
            block = _times(self._draw_multiple(series), unit)
            if is_bounded and _within(block, room) != block:
                block = room
        return self._take_from_block(series, block)

    def _allocate_with_surplus(self, series: Series, room: Sizes) -> Arm:
        """Blocks keep the ratio, and the places that no block can hold fall anywhere among them.

        Left to the last block, those places would be known to whoever kept count.
        """
        unit = series[1]
        blocks = [left for other, left in self._open_blocks.items() if other[1:] == series[1:]]
        free = [max(0, n - sum(left[place] for left in blocks)) for place, n in enumerate(room)]
        units = min(n // share for n, share in zip(free, unit, strict=True) if share)
        surplus = tuple(n - units * share for n, share in zip(free, unit, strict=True))
        if self._draw("surplus", sum(room)) < sum(surplus):
            return self._draw_arm(surplus)
        block = _within(self._open_blocks.get(series, ()), room)
        if not any(block):
            if not units:
                # The last places are in other strata's blocks, which may never be finished.
                return self._draw_arm(room)
            block = _times(min(units, self._draw_multiple(series)), unit)
        return self._take_from_block(series, block)

    def _draw_multiple(self, series: Series) -> int:
        """How many of the smallest block make up a new one."""
        multiples = series[2]
        return multiples[self._draw("size", len(multiples))]

    def _take_from_block(self, series: Series, block: Sizes) -> Arm:
        drawn = self._draw_arm(block)
        self._open_blocks[series] = tuple(n - (arm == drawn) for arm, n in PerArm(block).items())
        return drawn

    def _draw_arm(self, places: Sizes) -> Arm:
        drawn = self._draw("arm", sum(places))
        return next(arm for arm, end in PerArm(accumulate(places)).items() if drawn < end)

    def _draw(self, purpose: str, choices: int) -> int:
        digest = hmac.digest(self._key, f"{purpose} {self._allocated}".encode(), "sha256")
        return int.from_bytes(digest) % choices


def _within(block: Sizes, room: Sizes) -> Sizes:
    return tuple(map(min, block, room))


def _times(multiple: int, unit: Sizes) -> Sizes:
    return tuple(multiple * n for n in unit)


def new_seed() -> str:
    return secrets.token_hex(32)
