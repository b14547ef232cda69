"""The worst PCS over the range, what a total buys, and patients in the pipeline."""

import pytest

from rose_monitor import find_design, review_design
from rose_monitor.errors import DesignError
from rose_monitor.wording.design.review import advice
from tests.support import enumeration
from tests.support.protocols import EXACT_19, TWO_LOOKS

RATES = {"p_high": 0.3, "delta": 0.1}


@pytest.mark.parametrize(
    ("inputs", "percents"),
    [
        (TWO_LOOKS | {"pcs_low": 0.6, "pcs_high": 0.6}, range(25, 36)),
        (EXACT_19 | {"p_high_range": (0.2, 0.45)}, range(20, 46)),
        (EXACT_19 | {"method": "fixed", "looks": [(4, 7, 0.2), (9, 12, 0.05)]}, range(25, 36)),
    ],
)
def test_every_method_has_a_worst_pcs_in_its_range(inputs, percents):
    design = find_design(**inputs)
    looks = enumeration.as_tuples(design.looks)
    attained = [enumeration.pcs(looks, each / 100, inputs["delta"]) for each in percents]
    worst = review_design(design).worst_in_range
    assert [worst.pcs_low, worst.pcs_high] == pytest.approx(
        list(map(min, zip(*attained, strict=True))), abs=1e-12
    )


@pytest.mark.parametrize(
    ("changes", "sizes"),
    [
        ({"method": "exact", "interims": []}, (26, 27)),
        ({"method": "normal"}, (30, 29)),
        ({"ratio": 2, "interims": []}, (20, 38)),
        ({"p_high_range": (0.2, 0.5), "interims": []}, (30, 30)),
    ],
)
def test_a_miss_in_the_range_names_the_robust_design(changes, sizes):
    review = review_design(find_design(**TWO_LOOKS | changes))
    assert (review.meets_targets_in_range, review.robust_alternative.final.sizes) == (False, sizes)
    assert f"robust meets both over that range with {sum(sizes)} patients" in advice(review)[1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"delta": 0.001, "looks": [(5, 5, 0.1)]}, "No robust design within the size limit"),
        (
            {"delta": 0.02, "looks": [(2, 2, 0.5), (4, 4, 0.3), (6, 6, 0.1)]},
            "Method robust needs over 1,000 patients",
        ),
    ],
)
def test_a_review_says_why_it_names_no_robust_design(changes, words):
    review = review_design(find_design(**EXACT_19 | {"method": "fixed"} | changes))
    assert review.robust_alternative is None
    assert words in advice(review)[1]


def test_what_45_patients_buy():
    design = find_design(**RATES, total=45, method="robust")
    assert (design.plan.pcs_low, design.plan.pcs_high, design.final.sizes) == (0.64, 0.64, (23, 21))


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"method": "normal"},
        {"method": "normal", "interims": [0.3, 0.6], "ratio": 2},
        {"method": "exact", "ratio": 1.5},
        {"method": "exact-min", "interims": [0.5]},
        {"method": "robust", "interims": [0.5], "losses": 1},
    ],
)
def test_a_total_buys_the_highest_target_whose_design_fits(options):
    inputs = {"p_high": 0.4, "delta": 0.2, **options}
    designs = [find_design(**inputs, pcs_low=t / 100, pcs_high=t / 100) for t in range(68, 83)]
    for total in (30, 37, 44):
        assert designs[-1].total > total
        assert find_design(**inputs, total=total) == [d for d in designs if d.total <= total][-1]


@pytest.mark.parametrize(
    ("accrual", "wait", "enrolled"),
    [(4, 91, (51.89, 49.59)), (4, 0, (50.09, 45.83)), (30, 91, (54, 54))],
)
def test_patients_enroll_while_an_interim_waits(accrual, wait, enrolled):
    design = find_design(**TWO_LOOKS)
    exact = review_design(design, accrual_per_month=accrual, wait_days=wait).exact
    assert (exact.expected_enrolled_low, exact.expected_enrolled_high) == pytest.approx(
        enrolled, abs=0.005
    )
    assert exact.expected_total_high == pytest.approx(45.83, abs=0.005)


def test_the_pipeline_is_capped_at_each_interim_separately():
    looks = [(3, 4, "0.3"), (8, 8, "0.2"), (10, 11, "0.05")]
    design = find_design(**EXACT_19 | {"method": "fixed", "looks": looks})
    first, second, _ = enumeration.selection_chances(looks, 0.3, 0.3)
    # Eight enroll in the wait: 7 become 15, and 16 stop at the planned 21.
    exact = review_design(design, accrual_per_month=4, wait_days=60.875).exact
    assert second > 0.01
    assert exact.expected_enrolled_low == pytest.approx(15 * first + 21 * (1 - first))


@pytest.mark.parametrize(
    ("pace", "field"),
    [
        ({"accrual_per_month": 4}, "wait_days"),
        ({"wait_days": 91}, "accrual_per_month"),
        ({"accrual_per_month": 0, "wait_days": 91}, "accrual_per_month"),
        ({"accrual_per_month": "nan", "wait_days": 91}, "accrual_per_month"),
        ({"accrual_per_month": 4, "wait_days": -1}, "wait_days"),
    ],
)
def test_a_bad_pace_is_refused(pace, field):
    with pytest.raises(DesignError, match=field) as refusal:
        review_design(find_design(**TWO_LOOKS), **pace)
    assert refusal.value.field == field
