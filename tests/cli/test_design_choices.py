"""The robust method, a total and a pace at the command line."""

from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.enumeration import high_wins
from tests.support.protocols import TWO_LOOKS, protocol_text

RATES = "--p-high 0.3 --delta 0.1"
INPUTS = f"{RATES} --pcs-low 0.65 --pcs-high 0.65"


def sizes(design):
    return design["looks"][-1]["n_low"], design["looks"][-1]["n_high"]


def test_the_json_of_a_robust_design(rose):
    design = rose(f"design {INPUTS} --method robust --json")
    assert (sizes(design), design["total"], design["p_high_range"]) == ((26, 27), 53, [0.25, 0.35])
    assert design["worst_in_range"] == pytest.approx(
        {"pcs_low": 0.656, "pcs_high": 0.652}, abs=5e-5
    )
    assert "expected_enrolled_low" not in design["exact"]
    winners = [
        [high for high in range(28) if high_wins(low, 26, high, 27, Fraction(43, 702))]
        for low in range(27)
    ]
    assert design["high_needs"] == [[min(each) for each in winners if each]]


def test_robust_options_leave_the_methods_listed_beside_it_alone(rose):
    line = f"design {INPUTS} --method exact,Robust --losses 0,1"
    designs = rose(f"{line} --json")
    assert list(map(sizes, designs)) == [(28, 28), (26, 27), (31, 33)]
    assert sizes(designs[0]["robust_alternative"]) == (26, 27)
    assert {"Losses", "Imbalance"} & set(rose(line).stdout.split()) == {"Losses"}


def test_a_total_takes_the_place_of_the_targets(rose):
    line = f"design {RATES} --total 45 --method robust"
    design = rose(f"{line} --json")
    assert (design["targets"], sizes(design)) == ({"pcs_low": 0.64, "pcs_high": 0.64}, (23, 21))
    assert "At most 45 patients buy a common target of 0.64, with 44" in rose(line).stdout


def test_a_pace_adds_the_expected_enrollment(rose):
    line = f"design {INPUTS} --interim 0.5 --accrual-per-month 4 --wait-days 91"
    assert rose(f"{line} --json")["exact"]["expected_enrolled_high"] == pytest.approx(
        49.59, abs=0.005
    )
    rows = [" ".join(row.split()) for row in rose(line).stdout.splitlines()]
    assert "Expected enrolled, at 4 a month with a 91-day wait 51.89 49.59" in rows
    assert "Rates are equal High dose better by 0.1" in rows


@pytest.mark.parametrize("command", ["sensitivity --patients 1", "simulate --trials 10", "compare"])
def test_every_design_command_takes_robust_from_options_or_a_protocol(rose, command):
    wide = {"method": "robust", "interims": [], "p_high_range": [0.2, 0.5]}
    Path("p.toml").write_text(protocol_text(design=TWO_LOOKS | wide))
    from_options = rose(f"{command} {INPUTS} --method robust --p-high-range 0.2:0.5 --json")
    assert sizes(from_options["design"]) == (30, 30)
    assert rose(f"{command} p.toml --json") == from_options


def test_a_protocols_warnings_are_printed(rose):
    text = protocol_text(arms={"low": "5 µg", "high": "10 µg"})
    Path("p.toml").write_bytes(text.encode("cp1252"))
    assert "was read as cp1252. If '5 µg'" in rose("design p.toml").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"design {INPUTS} --method robust --p-high-range 0.4:0.5", "must contain p_high"),
        (f"design {INPUTS} --imbalance 1", "Method normal does not take imbalance"),
        (f"design {INPUTS} --total 45", "takes the place of both targets"),
        (f"design {INPUTS} --wait-days 91", "needs both accrual_per_month and wait_days"),
        (f"simulate {INPUTS} --trials 1000000000000", "at most 100,000,000"),
    ],
)
def test_refusal(rose, line, message):
    assert message in rose(line, 1).stderr
