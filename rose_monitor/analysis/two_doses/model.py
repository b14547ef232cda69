"""The supporting figures of two doses. Looks store these: add fields, never rename them."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class EndingHigh:
    """After an interim that continues, the chance that the trial ends on the high dose."""

    if_low_is_right: float
    if_high_is_right: float
    at_observed_rates: float


@dataclass(frozen=True)
class UMet:
    n_low: int
    n_high: int
    utility_low: float
    utility_high: float
    verdict: Literal["select-high", "consider-high", "select-low"]
