"""The true values of `p_high` over which a design is judged. Sums are in decimals, as typed."""

from decimal import Decimal

RateRange = tuple[float, float]

HALF_WIDTH = Decimal("0.05")
STEP = Decimal("0.01")


def default_range(p_high: float, delta: float) -> RateRange:
    """Cut back to keep both doses' rates within 0.01 to 0.99, but never past `p_high` itself."""
    rate, gain = Decimal(repr(p_high)), Decimal(repr(delta))
    lowest, highest = max(rate - HALF_WIDTH, gain + STEP), min(rate + HALF_WIDTH, 1 - STEP)
    return float(min(lowest, rate)), float(max(highest, rate))


def grid_over(rate_range: RateRange, p_high: float) -> tuple[float, ...]:
    lowest, highest = (Decimal(repr(end)) for end in rate_range)
    steps = range(int((highest - lowest) / STEP) + 1)
    return tuple(sorted({*(float(lowest + step * STEP) for step in steps), *rate_range, p_high}))


def hardest_first(rates: tuple[float, ...], noisiest: float) -> list[float]:
    """The rate with the most variance, then the furthest from it, where ties fall differently."""
    first, *others = sorted(rates, key=lambda rate: abs(rate - noisiest))
    return [first, *others[-1:], *others[:-1]]
