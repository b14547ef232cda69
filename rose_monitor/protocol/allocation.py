"""Permuted blocks of random size, drawn from a secret seed.

`verify` replays stored allocations through this code, so what it draws must never change. That is
why it uses HMAC-SHA256, and no library's generator.
"""

import hmac
import secrets

from rose_monitor.design.model import Sizes
from rose_monitor.protocol.blocks import smallest_block
from rose_monitor.protocol.model import Arm, Protocol


class Allocator:
    """Gives a trial's allocations in order, from its first."""

    def __init__(self, seed: str) -> None:
        self._key = bytes.fromhex(seed)
        self._allocated = 0
        self._open_blocks: dict[object, Sizes] = {}

    def allocate(
        self, protocol: Protocol, block_sizes: tuple[int, ...], stratum: str, room: Sizes
    ) -> Arm:
        """`room` is the places left in each arm, which only an unstratified trial fills exactly."""
        self._allocated += 1
        unit = smallest_block(protocol.design.plan)
        # An amendment to the ratio or the block sizes leaves the open block behind.
        series = stratum, unit, block_sizes
        low, high = self._open_blocks.get(series, (0, 0))
        is_bounded = not protocol.strata and any(room)
        if is_bounded:
            low, high = min(low, room[0]), min(high, room[1])
        if not (low or high):
            multiple = block_sizes[self._draw("size", len(block_sizes))] // sum(unit)
            low, high = multiple * unit[0], multiple * unit[1]
            if is_bounded and (low > room[0] or high > room[1]):
                low, high = room
        is_low = self._draw("arm", low + high) < low
        self._open_blocks[series] = (low - 1, high) if is_low else (low, high - 1)
        return "low" if is_low else "high"

    def _draw(self, purpose: str, choices: int) -> int:
        digest = hmac.digest(self._key, f"{purpose} {self._allocated}".encode(), "sha256")
        return int.from_bytes(digest) % choices


def new_seed() -> str:
    return secrets.token_hex(32)
