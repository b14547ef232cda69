"""Two-sided 95% intervals, not adjusted for interim looks or selection."""

TAIL = 0.025


def clopper_pearson(x: int, n: int) -> tuple[float, float]:
    from scipy.special import betaincinv

    lower = float(betaincinv(x, n - x + 1, TAIL)) if x > 0 else 0.0
    upper = float(betaincinv(x + 1, n - x, 1 - TAIL)) if x < n else 1.0
    return lower, upper
