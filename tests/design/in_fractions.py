"""The robust design by brute force, with every probability a fraction. It shares no product code.

A look here is (n_low, n_high, boundary).
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import ceil

from tests.support.enumeration import binomial, differences, high_wins, spendable


@cache
def results(earlier, sizes, rates):
    """The chance of each pair of responder counts at these sizes, with no earlier selection."""
    running, had = {(0, 0): Fraction(1)}, (0, 0)
    if earlier:
        *had, boundary = earlier[-1]
        reached = results(earlier[:-1], tuple(had), rates)
        running = {
            x: chance
            for x, chance in reached.items()
            if not high_wins(x[0], had[0], x[1], had[1], boundary)
        }
    for arm in (0, 1):
        grown, more = defaultdict(Fraction), binomial(sizes[arm] - had[arm], rates[arm])
        for (x, chance), (new, its_chance) in product(running.items(), more):
            grown[x[0] + new * (arm == 0), x[1] + new * (arm == 1)] += chance * its_chance
        running = grown
    return running


def chances_of_no_selection(earlier, sizes, rates):
    """For each boundary that this look could have."""
    by_difference = defaultdict(Fraction)
    for (low, high), chance in results(earlier, sizes, rates).items():
        by_difference[max(0, Fraction(high, sizes[1]) - Fraction(low, sizes[0]))] += chance
    chances, so_far = {}, 0
    for boundary in differences(*sizes):
        chances[boundary] = so_far = so_far + by_difference[boundary]
    return chances


def interim_boundary(earlier, sizes, grid, allowed):
    passing = [chances_of_no_selection(earlier, sizes, (p, p)) for p in grid]
    return next(b for b in differences(*sizes) if all(1 - at[b] <= allowed for at in passing))


def margins(earlier, sizes, grid, delta, targets):
    """For each final boundary, from the least."""
    equal = [chances_of_no_selection(earlier, sizes, (p, p)) for p in grid]
    better = [chances_of_no_selection(earlier, sizes, (p - delta, p)) for p in grid]
    return {
        b: min(*(at[b] - targets[0] for at in equal), *(1 - at[b] - targets[1] for at in better))
        for b in differences(*sizes)
    }


def least_design(grid, delta, targets, ratio=1, interims=(), imbalance=2, losses=0):
    def judged(n_low, n_high):
        sizes = [(0, 0), *((ceil(t * n_low), ceil(t * n_high)) for t in (*interims, 1))]
        if not all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(sizes)):
            return None
        looks = ()
        for size, t in zip(sizes[1:], interims, strict=False):
            allowed = spendable(float(targets[0]), t)
            looks += ((*size, interim_boundary(looks, size, grid, allowed)),)
        for lost in product(range(losses + 1), repeat=2):
            ending = n_low - lost[0], n_high - lost[1]
            if sum(lost) <= losses:
                if min(ending) < 1:
                    return None
                held = tuple((min(a, ending[0]), min(b, ending[1]), at) for a, b, at in looks)
                if max(margins(held, ending, grid, delta, targets).values()) < 0:
                    return None
        final = margins(looks, (n_low, n_high), grid, delta, targets)
        boundary = max(final, key=final.get)
        return -final[boundary], n_high, [*looks, (n_low, n_high, boundary)]

    found, total = [], 1
    while not found:
        total += 1
        pairs = [(n, total - n) for n in range(1, total) if abs(total - n - ratio * n) <= imbalance]
        found = [each for pair in pairs if (each := judged(*pair))]
    return min(found)[2]
