"""Response and toxicity against each measure of exposure. Looks store these."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import exp, fsum, log, log1p, sqrt, tanh
from statistics import NormalDist, fmean, pstdev, quantiles

from rose_monitor.analysis.intervals import TAIL
from rose_monitor.analysis.looks.population import Member
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Measure, Protocol

FEWEST_TO_FIT = 10
MOST_STEPS, CONVERGED, MOST_LOG_ODDS = 200, 1e-11, 700
Exposed = list[tuple[Decimal, Member]]


@dataclass(frozen=True)
class Tertile:
    range: tuple[float, ...] | None
    """None where ties leave it empty."""
    patients: int
    responders: int
    toxicity_known: int
    toxicities: int


@dataclass(frozen=True)
class ExposureResponse:
    """Among the analysed patients of all doses who have a value."""

    patients: int
    odds_ratio: float | None
    """Of response, for a doubling of exposure."""
    interval: tuple[float, ...] | None
    tertiles: tuple[Tertile, ...]
    """There are none of fewer than three patients."""


def exposure_measures(protocol: Protocol) -> list[Measure]:
    return [each for each in protocol.measures if (each.role, each.kind) == ("exposure", "number")]


def exposed(measure: Measure, patients: Sequence[Patient], members: Sequence[Member]) -> Exposed:
    """Each analysed patient who has a value, with the latest."""
    latest = {each.number: each.measured(measure.id) for each in patients}
    analysed = (each for each in members if each.role == "analysed")
    return [(Decimal(found.value), each) for each in analysed if (found := latest[each.number])]


def exposure_response(values: Exposed) -> ExposureResponse:
    ratio, interval = None, None
    if len(values) >= FEWEST_TO_FIT and all(value > 0 for value, _ in values):
        points = [(float(value.ln()) / log(2), e.outcome == "responder") for value, e in values]
        if fitted := _logistic_slope(points):
            slope, error = fitted
            reach = NormalDist().inv_cdf(1 - TAIL) * error
            if abs(slope) + reach < MOST_LOG_ODDS:  # Beyond that a float cannot hold the ratio.
                ratio, interval = exp(slope), (exp(slope - reach), exp(slope + reach))
    return ExposureResponse(len(values), ratio, interval, _tertiles(values))


def _tertiles(values: Exposed) -> tuple[Tertile, ...]:
    """A value on a cut point is in the lower one, so that equal values are never parted."""
    if len(values) < 3:
        return ()
    cuts = quantiles([value for value, _ in values], n=3, method="inclusive")
    thirds = ([e for e in values if bisect_left(cuts, e[0]) == place] for place in range(3))
    return tuple(map(_tertile, thirds))


def _tertile(values: Exposed) -> Tertile:
    numbers, members = [float(value) for value, _ in values], [each for _, each in values]
    return Tertile(
        (min(numbers), max(numbers)) if numbers else None,
        len(members),
        sum(each.outcome == "responder" for each in members),
        sum(each.toxicity is not None for each in members),
        sum(bool(each.toxicity) for each in members),
    )


def _logistic_slope(points: Sequence[tuple[float, bool]]) -> tuple[float, float] | None:
    """By maximum likelihood, with its standard error. None if x separates the outcomes."""
    yes, no = ([x for x, y in points if y == outcome] for outcome in (True, False))
    if not (yes and no and min(yes) < max(no) and min(no) < max(yes)):
        return None
    centre, spread = fmean(yes + no), pstdev(yes + no)
    scaled = [((x - centre) / spread, y) for x, y in points]

    def loss(level: float, slope: float) -> float:
        misses = ((level + slope * x) * (-1 if y else 1) for x, y in scaled)
        return fsum(max(each, 0) + log1p(exp(-abs(each))) for each in misses)

    level = slope = 0.0
    for _ in range(MOST_STEPS):  # Newton's method, about the weighted mean of x.
        fits = [(x, y, (1 + tanh((level + slope * x) / 2)) / 2) for x, y in scaled]
        weight = fsum(p * (1 - p) for *_, p in fits)
        middle = fsum(p * (1 - p) * x for x, _, p in fits) / weight
        information = fsum(p * (1 - p) * (x - middle) ** 2 for x, _, p in fits)
        turn = fsum((y - p) * (x - middle) for x, y, p in fits) / information
        rise = fsum(y - p for _, y, p in fits) / weight - turn * middle
        if abs(turn) + abs(rise) < CONVERGED * (1 + abs(slope)):
            return slope / spread, 1 / sqrt(information) / spread
        while loss(level + rise, slope + turn) > loss(level, slope) + CONVERGED:
            rise, turn = rise / 2, turn / 2
        level, slope = level + rise, slope + turn
    return None
