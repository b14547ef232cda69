import pytest

from rose_monitor import find_design, simulate
from rose_monitor.design.inputs import make_plan
from rose_monitor.errors import DesignError, DesignTooLargeError
from tests.support.protocols import TWO_LOOKS

FIXED = {"method": "fixed", "interims": []}
ROBUST = {"method": "robust"}
NO_TARGETS = {"pcs_low": None, "pcs_high": None}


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


@pytest.mark.parametrize(
    ("changes", "field", "message"),
    [
        ({"p_high_range": (0.35, 0.25)}, "p_high_range", "runs backwards"),
        ({"p_high_range": "0.31:0.4"}, "p_high_range", r"must contain p_high \(0.3\)"),
        ({"p_high_range": (0.05, 0.4)}, "p_high_range", "starts below delta"),
        ({"p_high_range": (25, 35)}, "p_high_range", r"did you mean 0\.25\?"),
        ({"p_high_range": (0.2, 1)}, "p_high_range", "below 1"),
        ({"p_high_range": "0.25-0.35"}, "p_high_range", "needs two rates"),
        ({"p_high_range": 0.05}, "p_high_range", "needs two rates"),
        ({"p_high_range": (0.2, 0.3, 0.4)}, "p_high_range", "needs two rates"),
        (ROBUST | {"imbalance": -1}, "imbalance", "whole number of patients from 0 to 20"),
        (ROBUST | {"imbalance": 1.5}, "imbalance", "whole number"),
        (ROBUST | {"losses": "some"}, "losses", "whole number of patients from 0 to 50"),
        (ROBUST | {"losses": True}, "losses", "whole number"),
        ({"losses": 1}, "losses", "Method normal does not take losses. Use method robust"),
        ({"method": "exact", "imbalance": 0}, "imbalance", "does not take imbalance"),
        ({"total": 45}, "total", "takes the place of both targets"),
        ({"pcs_high": None}, "pcs_high", "Give both targets, or a total"),
        (NO_TARGETS | {"total": 4001}, "total", "from 2 to 4,000"),
        (NO_TARGETS | ROBUST | {"total": 3}, "total", "targets of even 0.51"),
        (NO_TARGETS | FIXED | {"total": 9, "looks": [(5, 5, 0)]}, "total", "takes no total"),
        ({"p_high": "x"}, "p_high", "not a number"),
        ({"delta": 0.4}, "delta", "above p_high"),
        ({"pcs_low": 0.4}, "pcs_low", "above 0.5"),
        ({"method": "best"}, "method", "Unknown method"),
        ({"ratio": -1}, "ratio", "positive"),
        ({"interims": [2]}, "interims", "below 1"),
        ({"interims": [0.99]}, "interims", "add no patients"),
        (FIXED | {"looks": [(5, 5, 2)]}, "looks", "0 to 1"),
    ],
)
def test_a_refusal_names_its_field(changes, field, message):
    with pytest.raises(DesignError, match=message) as refusal:
        find_design(**TWO_LOOKS | changes)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("arguments", "field", "message"),
    [
        ({"trials": 100_000_001}, "trials", "at most 100,000,000, not 100,000,001"),
        ({"trials": 1}, "trials", "at least 2 trials"),
        ({"seed": -1}, "seed", "0 or more"),
        ({"true_high": 30}, "true_high", "from 0 to 1"),
    ],
)
def test_a_simulation_is_refused(arguments, field, message):
    with pytest.raises(DesignError, match=message) as refusal:
        simulate(find_design(**TWO_LOOKS), **{"true_low": 0.2, "true_high": 0.3} | arguments)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("p_high", "delta", "typed", "percents"),
    [
        (0.3, 0.1, None, range(25, 36)),
        (0.12, 0.1, None, range(11, 18)),
        (0.97, 0.1, None, range(92, 100)),
        (0.1, 0.1, None, range(10, 16)),
        (0.305, 0.1, (0.28, 0.324), [28, 29, 30, 30.5, 31, 32, 32.4]),
        (0.3, 0.1, "0.3:0.3", [30]),
    ],
)
def test_the_grid_of_a_range(p_high, delta, typed, percents):
    plan = make_plan(**TWO_LOOKS | {"p_high": p_high, "delta": delta, "p_high_range": typed})
    assert plan.grid == tuple(round(percent / 100, 3) for percent in percents)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["normal", "exact", "exact-min", "robust"])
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
