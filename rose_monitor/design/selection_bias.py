"""The selected dose's response rate, less the part that comes from its having been selected."""

from collections.abc import Iterator, Sequence

from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.binomial import Floats
from rose_monitor.design.characteristics import chance_of_selecting
from rose_monitor.design.model import TOLERANCE, Look, Rates, Sizes
from rose_monitor.design.rule import beats
from rose_monitor.design.two_doses.paths import JointPaths, resume
from rose_monitor.design.two_doses.rule import threshold


def adjusted_rate(looks: Sequence[Look], sizes: Sizes, responders: Sizes, selected: Arm) -> float:
    """The observed rate less its bias, which takes the observed rates as true.

    `looks` are those of the attained PCS: after a selection at an interim, they include the looks
    that were still to come. `sizes` and `responders` are those of the look that selected.
    """
    observed = PerArm(x / max(1, n) for x, n in zip(responders, sizes, strict=True))
    bias = selection_bias(looks, observed.in_order, selected)
    return min(1.0, max(0.0, observed[selected] - bias))


def selection_bias(looks: Sequence[Look], rates: Rates, selected: Arm) -> float:
    """An arm's mean rate at the look that selects it, given that one does, less its true rate."""
    place = PerArm(rates).place(selected)
    if len(rates) > 2 and place < len(rates) - 1:
        return _below_top(looks, rates, place)
    # Whether and when the top dose is selected depends on the top two alone.
    pairs = [Look.at(look.sizes[-2:], look.decimal_boundary) for look in looks]
    return _in_pair([each for each in pairs if all(each.sizes)], rates[-2:], min(1, place))


def _below_top(looks: Sequence[Look], rates: Rates, place: int) -> float:
    """Only the final look can select such a dose."""
    from rose_monitor.design.many_doses.survival import Stage, mean_final_rate

    stages, chance = list(map(Stage.of, looks)), chance_of_selecting(looks, rates, place)
    with_lower = mean_final_rate(stages, rates, place - 1, of=place) if place else 0
    summed = mean_final_rate(stages, rates, place, of=place) - with_lower
    # A difference of sums says nothing where the selection is all but impossible.
    return summed / chance - rates[place] if chance > 1000 * TOLERANCE else 0.0


def _in_pair(looks: Sequence[Look], rates: Rates, place: int) -> float:
    chance, excess = 0.0, 0.0
    for here, mass in _selections(looks, rates, place):
        chance += float(mass.sum())
        excess += float((mass * (here.responders[place] / here.sizes[place] - rates[place])).sum())
    # Only after an overridden interim can the rule be unable to select what it did select.
    return excess / chance if chance else 0.0


def _selections(
    looks: Sequence[Look], rates: Rates, place: int
) -> Iterator[tuple[JointPaths, Floats]]:
    """Each look that can select this dose of a pair, with the chance of each result that does."""
    running = resume(rates, (0, 0), (0, 0))
    for look in looks:
        here = running.grown_to(look.sizes)
        if place:
            yield here, here.mass * beats(look, 0, 1, *here.responders)
        running = here.continuing(threshold(look))
    if not place:
        yield running, running.mass
