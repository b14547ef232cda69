"""The rule by plain enumeration, with fractions for every decision. It shares no product code.

A look here is (n_low, n_high, boundary).
"""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from math import comb, sqrt
from statistics import NormalDist


def binomial(n, rate):
    return [(x, comb(n, x) * rate**x * (1 - rate) ** (n - x)) for x in range(n + 1)]


def high_wins(x_low, n_low, x_high, n_high, boundary):
    return Fraction(x_high, n_high) - Fraction(x_low, n_low) > Fraction(boundary)


def selection_chances(looks, rate_low, rate_high, start=(0, 0, 0, 0)):
    """The chance of selecting the high dose at each look."""
    x_low, had_low, x_high, had_high = start
    running, chances = {(x_low, x_high): 1.0}, []
    for n_low, n_high, boundary in looks:
        more = list(
            product(binomial(n_low - had_low, rate_low), binomial(n_high - had_high, rate_high))
        )
        grown = defaultdict(float)
        for (low, high), chance in running.items():
            for (new_low, p_low), (new_high, p_high) in more:
                grown[low + new_low, high + new_high] += chance * p_low * p_high
        wins = {x for x in grown if high_wins(x[0], n_low, x[1], n_high, boundary)}
        chances.append(sum(grown[x] for x in wins))
        running = {x: chance for x, chance in grown.items() if x not in wins}
        had_low, had_high = n_low, n_high
    return chances


def pcs(looks, p_high, delta):
    wrong = sum(selection_chances(looks, p_high, p_high))
    return 1 - wrong, sum(selection_chances(looks, p_high - delta, p_high))


def differences(n_low, n_high):
    """Zero, and every greater difference that can occur."""
    every = {
        Fraction(h, n_high) - Fraction(x, n_low)
        for x in range(n_low + 1)
        for h in range(n_high + 1)
    }
    return sorted(each for each in every if each >= 0)


def decisions(n_low, n_high, boundary):
    counts = product(range(n_low + 1), range(n_high + 1))
    return [high_wins(x_low, n_low, x_high, n_high, boundary) for x_low, x_high in counts]


def spendable(pcs_low, fraction):
    return 2 * NormalDist().cdf(NormalDist().inv_cdf((1 - pcs_low) / 2) / sqrt(fraction))


def as_tuples(looks):
    return [(look.n_low, look.n_high, look.decimal_boundary) for look in looks]
