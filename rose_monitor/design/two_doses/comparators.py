"""ROSE beside U-MET and pick-the-winner, at the same final sizes."""

from dataclasses import dataclass

from rose_monitor.design.characteristics import exact_pcs
from rose_monitor.design.model import Design, Pcs, Rates, Sizes
from rose_monitor.design.numbers import check_rates
from rose_monitor.design.two_doses import umet
from rose_monitor.design.two_doses.paths import start
from rose_monitor.errors import DesignError


@dataclass(frozen=True)
class Comparison:
    n_low: int
    n_high: int
    toxicity_low: float
    toxicity_high: float
    rose: Pcs
    u_met: Pcs
    pick_the_winner: Pcs


def compare(
    design: Design, *, toxicity_low: float = 0.25, toxicity_high: float = 0.3
) -> Comparison:
    """Each rule's exact PCS. The true toxicity rates matter to U-MET alone."""
    if design.plan.doses > 2:
        raise DesignError(
            f"U-MET and pick-the-winner are compared for two doses, not {design.plan.doses}.",
            field="doses",
        )
    toxicity = toxicity_low, toxicity_high
    check_rates("Toxicity rates", toxicity_low=toxicity_low, toxicity_high=toxicity_high)
    sizes = design.final.sizes
    equal, unequal = design.plan.when_low_is_right, design.plan.when_high_is_right
    return Comparison(
        design.final.n_low,
        design.final.n_high,
        *toxicity,
        rose=exact_pcs(design.plan, design.looks),
        u_met=Pcs(
            1 - umet.chance_of_high(sizes, equal, toxicity),
            umet.chance_of_high(sizes, unequal, toxicity),
        ),
        pick_the_winner=Pcs(1 - winner_is_high(sizes, equal), winner_is_high(sizes, unequal)),
    )


def winner_is_high(sizes: Sizes, rates: Rates) -> float:
    """Simon, Wittes and Ellenberg (1985): the higher rate wins, and a coin breaks ties."""
    paths = start(rates, [sizes]).grown_to(sizes)
    return (paths.above(0) + paths.above(-1)) / 2
