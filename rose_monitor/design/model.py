"""What is asked of a design, and what a design is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import Any, Literal

from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.rate_range import RateRange, default_range, grid_over
from rose_monitor.serializing import added_later

Method = Literal["normal", "exact", "exact-min", "robust", "fixed"]
METHODS: tuple[Method, ...] = ("normal", "exact", "exact-min", "robust", "fixed")
OffPlanPolicy = Literal["locked", "recalibrate"]
MAX_ARM_SIZE = 2000
MAX_TOTAL = 2 * MAX_ARM_SIZE
MAX_INTERIMS = 4
MANY_DOSE_METHODS: tuple[Method, ...] = ("robust", "fixed")
MANY_DOSE_ARM_SIZE, MANY_DOSE_INTERIMS = 200, 2
"""The limits with three or four doses."""
SIMULATED_TRIALS, MAX_SIMULATED_TRIALS = 100_000, 100_000_000
DEFAULT_IMBALANCE = 2
PLACES = 4
"""The fewest decimal places that a boundary is locked with."""

# Binomial sums carry rounding error, and a PCS can equal its target exactly (0.75 at p = 0.5).
TOLERANCE = 1e-12

Sizes = tuple[int, ...]
"""Patients on each dose, the lowest first."""
Rates = tuple[float, ...]
"""The true rate on each dose, the lowest first."""
Progress = Callable[[int, int], None]
"""Told the steps done and the steps expected. It may raise, to stop the work."""


def no_progress(done: int, expected: int) -> None:
    """The `Progress` of a caller that is not watching."""


_SIZES = {doses: [f"n_{arm}" for arm in arms] for doses, arms in NAMES.items()}


@dataclass(frozen=True)
class Look:
    """The patients analysed on each dose, and the boundary applied to them."""

    n_low: int
    n_high: int
    decimal_boundary: Decimal
    n_mid: int | None = added_later(None)
    n_mid1: int | None = added_later(None)
    n_mid2: int | None = added_later(None)

    @classmethod
    def at(cls, sizes: Sizes, boundary: Decimal) -> "Look":
        return cls(decimal_boundary=boundary, **dict(zip(_SIZES[len(sizes)], sizes, strict=True)))

    @property
    def boundary(self) -> float:
        """The boundary as a float that prints the same. Decisions use `decimal_boundary`."""
        return float(self.decimal_boundary)

    @property
    def sizes(self) -> Sizes:
        in_order = self.n_low, self.n_mid, self.n_mid1, self.n_mid2, self.n_high
        return tuple(n for n in in_order if n is not None)


class Pcs(PerArm[float]):
    """For each dose, the probability of selecting it in the scenario where it is correct."""

    key_prefix = "pcs_"

    def __init__(self, *values: Any) -> None:
        """As `max` does, it takes the values or one iterable of them."""
        super().__init__(values[0] if len(values) == 1 else values)

    @property
    def pcs_low(self) -> float:
        return self.low

    @property
    def pcs_high(self) -> float:
        return self.high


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
    doses: int = added_later(2)

    @property
    def targets(self) -> Pcs:
        return Pcs([self.pcs_low] + [self.pcs_high] * (self.doses - 1))

    @property
    def scenarios(self) -> PerArm[Rates]:
        """For each dose, the true rates that make it correct: lower doses are worse by `delta`."""
        return PerArm(
            (self.lowest_rate,) * below + (self.p_high,) * (self.doses - below)
            for below in range(self.doses)
        )

    @property
    def largest_arm(self) -> int:
        return MAX_ARM_SIZE if self.doses == 2 else MANY_DOSE_ARM_SIZE

    @property
    def most_interims(self) -> int:
        return MAX_INTERIMS if self.doses == 2 else MANY_DOSE_INTERIMS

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
        """By how much the worst-off target is met; negative where it is missed."""
        return min(pcs[arm] - target for arm, target in self.targets.items())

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
        """The patients planned on all the doses together."""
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
    return all(a < b for of_arm in zip(*sizes, strict=True) for a, b in pairwise((0, *of_arm)))
