"""Two-sided 95% intervals, not adjusted for interim looks or selection."""

from rose_monitor.design.stopping.tails import upper_tail

TAIL = 0.025


def clopper_pearson(x: int, n: int) -> tuple[float, float]:
    return _lower_end(x, n), 1 - _lower_end(n - x, n)


def _lower_end(x: int, n: int) -> float:
    """The rate at which x or more has the tail's chance."""
    below, above = 0.0, x / n
    while below < (rate := (below + above) / 2) < above:
        below, above = (rate, above) if upper_tail(x, n, rate) < TAIL else (below, rate)
    return below
