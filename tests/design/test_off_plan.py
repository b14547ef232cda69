"""The tabulated figures come from a separate implementation of the method."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rose_monitor import find_design, review_design, sensitivity
from rose_monitor.design.characteristics import exact_pcs
from rose_monitor.design.off_plan import Course
from tests.support import enumeration
from tests.support.protocols import EXACT_19, TWO_LOOKS


def held(design, policy, *sizes):
    course = Course(design, policy)
    for index, size in enumerate(sizes):
        course = course.then(index, size)
    return course.held


def attained(design, looks):
    return tuple(exact_pcs(design.plan, looks).values())


def decides_as(look, boundary):
    ours = enumeration.decisions(*look.sizes, look.decimal_boundary)
    return ours == enumeration.decisions(*look.sizes, boundary)


@pytest.mark.parametrize(
    ("sizes", "locked", "wins_above", "recalibrated"),
    [
        ((19, 19), (0.7026, 0.7042), None, (0.7026, 0.7042)),
        ((18, 18), (0.5722, 0.8155), "1/18", (0.7076, 0.6880)),
        ((18, 19), (0.6670, 0.7263), "31/342", (0.7253, 0.7108)),
        ((21, 17), (0.6265, 0.7577), "4/51", (0.7155, 0.7141)),
        ((20, 20), (0.6979, 0.7193), None, (0.6979, 0.7193)),
    ],
)
def test_the_exact_design_of_19_an_arm(sizes, locked, wins_above, recalibrated):
    design = find_design(**EXACT_19)
    assert attained(design, held(design, "locked", sizes)) == pytest.approx(locked, abs=5e-5)
    (look,) = held(design, "recalibrate", sizes)
    assert attained(design, [look]) == pytest.approx(recalibrated, abs=5e-5)
    assert decides_as(look, wins_above) if wins_above else look.boundary == 0.054


def test_the_two_look_example():
    design, sizes = find_design(**TWO_LOOKS), [(17, 15), (26, 29)]
    assert attained(design, held(design, "locked", *sizes)) == pytest.approx(
        (0.6463, 0.6520), abs=5e-5
    )
    interim, final = held(design, "recalibrate", *sizes)
    assert decides_as(interim, "29/255")
    assert decides_as(final, "27/377")
    assert attained(design, [interim, final]) == pytest.approx((0.6567, 0.6564), abs=5e-5)


@pytest.mark.slow
@given(
    st.sampled_from(["normal", "exact-min"]),
    st.tuples(*[st.integers(1, 5)] * 2),
    st.tuples(*[st.integers(0, 4)] * 2),
)
def test_recalibration_equals_a_plain_search(method, first, more):
    design = find_design(
        p_high=0.4, delta=0.2, pcs_low=0.65, pcs_high=0.65, method=method, interims=[0.5]
    )
    planned, last = enumeration.as_tuples(design.looks), (first[0] + more[0], first[1] + more[1])
    interim, final = held(design, "recalibrate", first, last)

    def spent(look):
        return enumeration.selection_chances([look], 0.4, 0.4)[0]

    information = min(1, sum(1 / n for n in design.final.sizes) / sum(1 / n for n in first))
    cap = enumeration.spendable(0.65, information) if method == "normal" else spent(planned[0])
    least = next(b for b in enumeration.differences(*first) if spent((*first, b)) <= cap + 1e-12)
    boundary = planned[0][2] if first == planned[0][:2] else least
    assert decides_as(interim, boundary)

    def margin(last_boundary):
        return round(
            min(enumeration.pcs([(*first, boundary), (*last, last_boundary)], 0.4, 0.2)) - 0.65, 11
        )

    on_plan, locked = [first, last] == [look[:2] for look in planned], planned[1][2]
    best = max([locked, *enumeration.differences(*last)], key=margin)
    assert decides_as(final, locked if on_plan or margin(locked) >= 0 else best)


def test_earlier_sizes_are_capped_at_later_ones():
    looks = held(find_design(**TWO_LOOKS), "locked", (14, 14), (12, 20))
    assert [look.sizes for look in looks] == [(12, 14), (12, 20)]


def test_the_worst_loss_of_one_patient_an_arm():
    review = review_design(find_design(**EXACT_19))
    every = [enumeration.pcs([(a, b, "0.054")], 0.3, 0.15) for a in (18, 19) for b in (18, 19)]
    assert review.one_lost.pcs_low == pytest.approx(0.5722, abs=5e-5)
    assert review.one_lost.pcs_high == pytest.approx(min(high for _, high in every))
    assert review.is_fragile


def test_sensitivity_equals_enumeration():
    result = sensitivity(find_design(**EXACT_19), patients=2)
    assert [row.p_high for row in result.p_high] == [0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
    for row in result.p_high:
        expected = enumeration.pcs([(19, 19, Fraction("0.054"))], row.p_high, 0.15)
        assert (row.pcs_low, row.pcs_high) == pytest.approx(expected)
    for row in result.enrollment:
        expected = enumeration.pcs([(row.n_low, row.n_high, "0.054")], 0.3, 0.15)
        assert (row.locked.pcs_low, row.locked.pcs_high) == pytest.approx(expected)
    assert {
        row.departure: (row.n_low, row.n_high) for row in result.enrollment if row.shift == 2
    } == {
        "low arm only": (21, 19),
        "high arm only": (19, 21),
        "both together": (21, 21),
        "opposite ways": (17, 21),
    }


@pytest.mark.parametrize("first", [[], [(4, 3)]], ids=["skipped", "held"])
def test_a_fixed_designs_second_interim_spends_what_the_locked_design_does(first):
    planned = [(3, 3, "0.4"), (6, 6, "0.2"), (9, 9, "0.1")]
    course = Course(find_design(**EXACT_19 | {"method": "fixed"}, looks=planned), "recalibrate")
    for sizes in first:
        course = course.then(0, sizes)
    earlier, cap = (
        enumeration.as_tuples(course.held),
        sum(enumeration.selection_chances(planned[:2], 0.3, 0.3)),
    )
    least = next(
        boundary
        for boundary in enumeration.differences(5, 7)
        if sum(enumeration.selection_chances([*earlier, (5, 7, boundary)], 0.3, 0.3)) <= cap
    )
    assert decides_as(course.then(1, (5, 7)).held[-1], least)
