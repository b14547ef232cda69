import pytest

from rose_monitor import find_design
from rose_monitor.errors import DesignError, DesignTooLargeError
from tests.support.protocols import TWO_LOOKS

FIXED = {"method": "fixed", "interims": []}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"p_high": 30}, r"did you mean 0\.30\?"),
        ({"pcs_low": 65}, r"did you mean 0\.65\?"),
        ({"p_high": float("nan")}, "not a number"),
        ({"p_high": "1e999999999"}, "out of range"),
        ({"delta": 0.4}, "above p_high"),
        ({"delta": 0}, "above 0"),
        ({"pcs_high": 0.5}, "above 0.5"),
        ({"pcs_high": 1}, "below 1"),
        ({"ratio": 0}, "positive"),
        ({"method": "exakt"}, "Did you mean exact"),
        ({"interims": [0.6, 0.4]}, "must increase"),
        ({"interims": [1]}, "below 1"),
        ({"interims": [0.1, 0.2, 0.3, 0.4, 0.5]}, "at most 4"),
        ({"interims": [0.99]}, "add no patients"),
        ({"method": "exact-min", "interims": []}, "exactly one interim"),
        ({"looks": [(5, 5, 0.1)]}, "Use method fixed"),
        (FIXED, "needs 1 to 5 looks"),
        ({"method": "fixed", "looks": [(5, 5, 0.1)]}, "in place of ratio and interims"),
        (FIXED | {"looks": [(5, 5, 0.2), (5, 9, 0.1)]}, "add patients to both arms"),
        (FIXED | {"looks": [(5, 5, 5)]}, r"did you mean 0\.05\?"),
        (FIXED | {"looks": [(5, 5, -0.1)]}, "must be 0 to 1"),
        (FIXED | {"looks": [(5, 5, "nan")]}, "not a decimal"),
        (FIXED | {"looks": [(0, 5, 0.1)]}, "1 to 2,000"),
    ],
)
def test_refusal(changes, message):
    with pytest.raises(DesignError, match=message):
        find_design(**TWO_LOOKS | changes)


@pytest.mark.parametrize("method", ["normal", "exact", "exact-min"])
@pytest.mark.parametrize("delta", [0.005, 0.0266])
def test_a_design_past_the_size_limit_says_what_to_loosen(method, delta):
    with pytest.raises(DesignTooLargeError, match=r"2,000 patients an arm.*Raise delta"):
        find_design(
            p_high=0.5, delta=delta, pcs_low=0.8, pcs_high=0.8, method=method, interims=[0.5]
        )


def test_delta_may_equal_p_high():
    # The low dose never responds. At 3 an arm, some high responder has chance 1 - 0.7³ = 0.657.
    design = find_design(p_high=0.3, delta=0.3, pcs_low=0.6, pcs_high=0.6, method="exact")
    assert (design.final.sizes, design.final.boundary) == ((3, 3), 0)
