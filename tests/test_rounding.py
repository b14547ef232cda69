"""Printed figures. Each expected value is worked by hand."""

from decimal import Decimal
from fractions import Fraction

import pytest

from rose_monitor.rounding import to_places
from rose_monitor.wording import figures


@pytest.mark.parametrize(
    ("write", "value", "printed"),
    [
        (figures.percent, 1 / 16, "6.3%"),
        (figures.percent, 5 / 16, "31.3%"),
        (figures.percent, 23 / 80, "28.8%"),  # 100 times this float is 28.749999999999996.
        (figures.percent, 0, "0.0%"),
        (figures.signed_points, 0.3 - 19 / 80, "+6.3"),
        (figures.signed_points, -1 / 16, "-6.3"),
        (figures.signed_points, -0.0004, "0.0"),
        (figures.chance, 1 / 32, "0.0313"),
        (figures.measured, 10.125, "10.13"),
        (figures.measured, 1.0005, "1.001"),
        (figures.measured, 1234.5, "1,235"),
        (figures.measured, 120, "120"),
        (figures.measured, 0.000012345, "0.00001235"),
        (figures.number, 0.1015625, "0.101563"),
        (figures.number, 100 * 0.3, "30"),
    ],
)
def test_a_half_rounds_up(write, value, printed):
    assert write(value) == printed


def test_a_difference_rounds_up_and_stays_on_its_side_of_the_boundary():
    assert figures.beside(Fraction(1, 32), Decimal("0.1")) == "0.0313"
    assert figures.beside(Fraction(1, 32), Decimal("0.0313")) == "0.03125"


def test_every_share_of_up_to_200_patients_agrees_with_whole_number_arithmetic():
    for whole in range(1, 201):
        for part in range(whole + 1):
            tenths = (2000 * part + whole) // (2 * whole)
            assert to_places(100 * (part / whole), 1) == f"{tenths // 10}.{tenths % 10}"
