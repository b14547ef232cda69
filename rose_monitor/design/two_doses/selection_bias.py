"""The selected dose's response rate, less the part that comes from its having been selected."""

from collections.abc import Iterator, Sequence
from typing import Literal

from rose_monitor.design.binomial import Floats
from rose_monitor.design.model import Look, Rates, Sizes
from rose_monitor.design.two_doses.paths import JointPaths, resume
from rose_monitor.design.two_doses.rule import selects_high, threshold

Dose = Literal["low", "high"]


def adjusted_rate(looks: Sequence[Look], sizes: Sizes, responders: Sizes, selected: Dose) -> float:
    """The observed rate less its bias, which takes the observed rates as true.

    `looks` are those of the attained PCS: after a selection at an interim, they include the looks
    that were still to come. `sizes` and `responders` are those of the look that selected.
    """
    observed = responders[0] / sizes[0], responders[1] / sizes[1]
    rate = observed[selected == "high"]
    return min(1.0, max(0.0, rate - selection_bias(looks, observed, selected)))


def selection_bias(looks: Sequence[Look], rates: Rates, selected: Dose) -> float:
    """An arm's mean rate at the look that selects it, given that one does, less its true rate."""
    arm, chance, excess = int(selected == "high"), 0.0, 0.0
    for here, mass in _selections(looks, rates, selected):
        chance += float(mass.sum())
        excess += float((mass * (here.responders[arm] / here.sizes[arm] - rates[arm])).sum())
    # Only after an overridden interim can the rule be unable to select what it did select.
    return excess / chance if chance else 0.0


def _selections(
    looks: Sequence[Look], rates: Rates, selected: Dose
) -> Iterator[tuple[JointPaths, Floats]]:
    """Each look that can select this dose, with the chance of each result that does."""
    running = resume(rates, (0, 0), (0, 0))
    for look in looks:
        here = running.grown_to(look.sizes)
        if selected == "high":
            yield here, here.mass * selects_high(look, *here.responders)
        running = here.continuing(threshold(look))
    if selected == "low":
        yield running, running.mass
