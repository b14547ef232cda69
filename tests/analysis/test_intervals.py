import pytest
from scipy.stats import binomtest

from rose_monitor.analysis.intervals import clopper_pearson


@pytest.mark.parametrize("n", [1, 2, 27, 400, 6000])
def test_the_exact_interval_is_scipys(n):
    for x in {0, 1, n // 3, n - 1, n}:
        assert clopper_pearson(x, n) == pytest.approx(binomtest(x, n).proportion_ci(), abs=1e-11)
