"""What is asked of a design, and what a design is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import Literal

from rose_monitor.arms import PerArm
from rose_monitor.design.rate_range import RateRange, default_range, grid_over
from rose_monitor.serializing import added_later

Method = Literal["normal", "exact", "exact-min", "robust", "fixed"]
METHODS: tuple[Method, ...] = ("normal", "exact", "exact-min", "robust", "fixed")
OffPlanPolicy = Literal["locked", "recalibrate"]
MAX_ARM_SIZE = 2000
MAX_TOTAL = 2 * MAX_ARM_SIZE
MAX_INTERIMS = 4
MAX_SIMULATED_TRIALS = 100_000_000
DEFAULT_IMBALANCE = 2
PLACES = 4
"""The fewest decimal places that a boundary is locked with."""

# Binomial sums carry rounding error, and a PCS can equal its target exactly (0.75 at p = 0.5).
TOLERANCE = 1e-12

Sizes = tuple[int, ...]
"""Patients on each dose, the lowest first."""
Rates = tuple[float, float]
"""True response rates on the low and the high dose."""
Progress = Callable[[int, int], None]
"""Told the steps done and the steps expected. It may raise, to stop the work."""


def no_progress(done: int, expected: int) -> None:
    """The `Progress` of a caller that is not watching."""


@dataclass(frozen=True)
class Look:
    """The patients analysed on each dose, and the boundary applied to them."""

    n_low: int
    n_high: int
    decimal_boundary: Decimal

    @classmethod
    def at(cls, sizes: Sizes, boundary: Decimal) -> "Look":
        n_low, n_high = sizes
        return cls(n_low, n_high, boundary)

    @property
    def boundary(self) -> float:
        """The boundary as a float that prints the same. Decisions use `decimal_boundary`."""
        return float(self.decimal_boundary)

    @property
    def sizes(self) -> Sizes:
        return self.n_low, self.n_high


@dataclass(frozen=True)
class Pcs:
    """The probability of correct selection when the rates are equal, and when they differ."""

    pcs_low: float
    pcs_high: float


@dataclass(frozen=True)
class Plan:
    """A design's inputs. `pcs_low` and `pcs_high` are the paper's α_L and α_H, `ratio` its C."""

    method: Method
    p_high: float
    delta: float
    pcs_low: float
    pcs_high: float
    ratio: Fraction
    interims: tuple[Fraction, ...]
    typed_looks: tuple[Look, ...] = ()
    p_high_range: RateRange | None = added_later(None)
    imbalance: int = added_later(DEFAULT_IMBALANCE)
    losses: int = added_later(0)

    @property
    def rate_range(self) -> RateRange:
        return self.p_high_range or default_range(self.p_high, self.delta)

    @property
    def grid(self) -> tuple[float, ...]:
        """The true values of `p_high` that stand for the range."""
        return grid_over(self.rate_range, self.p_high)

    @property
    def promised_rates(self) -> tuple[float, ...]:
        """The true values of `p_high` at which the method sets out to meet its targets."""
        return self.grid if self.method == "robust" else (self.p_high,)

    @property
    def default_off_plan(self) -> OffPlanPolicy:
        return "recalibrate" if self.method == "robust" else "locked"

    @property
    def lowest_rate(self) -> float:
        """The response rate of a dose that is worse by `delta`."""
        return self.p_high - self.delta

    @property
    def when_low_is_right(self) -> Rates:
        return self.p_high, self.p_high

    @property
    def when_high_is_right(self) -> Rates:
        return self.lowest_rate, self.p_high

    @property
    def fractions(self) -> tuple[Fraction, ...]:
        return (*self.interims, Fraction(1))

    def sizes_for(self, n_low: int) -> list[Sizes]:
        return [(ceil(t * n_low), ceil(self.ratio * t * n_low)) for t in self.fractions]

    def margin(self, pcs: Pcs) -> float:
        """By how much the worse-off target is met; negative where it is missed."""
        return min(pcs.pcs_low - self.pcs_low, pcs.pcs_high - self.pcs_high)

    def is_met_by(self, pcs: Pcs) -> bool:
        return reaches(self.margin(pcs), 0)


@dataclass(frozen=True)
class Request:
    """A plan to solve. With a `total`, its targets rise as far as so many patients allow."""

    plan: Plan
    total: int | None = None


@dataclass(frozen=True)
class Design:
    """A plan and its looks, the final look last."""

    plan: Plan
    looks: tuple[Look, ...]

    @property
    def method(self) -> Method:
        return self.plan.method

    @property
    def interims(self) -> tuple[Look, ...]:
        return self.looks[:-1]

    @property
    def final(self) -> Look:
        return self.looks[-1]

    @property
    def total(self) -> int:
        """The patients planned on both doses together."""
        return sum(self.final.sizes)

    @property
    def sizes_by_arm(self) -> PerArm[Sizes]:
        """Each arm's patients at each look."""
        return PerArm(zip(*(look.sizes for look in self.looks), strict=True))

    def look(self, interim: int | None) -> Look:
        """The interim with this number, from 1, or given None the final look."""
        return self.interims[interim - 1] if interim else self.final


def reaches(probability: float, target: float) -> bool:
    return probability >= target - TOLERANCE


def each_adds_patients(sizes: Sequence[Sizes]) -> bool:
    return all(
        later[0] > earlier[0] and later[1] > earlier[1]
        for earlier, later in pairwise([(0, 0), *sizes])
    )
