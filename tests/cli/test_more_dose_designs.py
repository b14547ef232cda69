"""Three and four doses, futility and the whole trial, at the command line."""

import subprocess
import sys
from math import comb
from pathlib import Path

import pytest

from tests.protocol.test_more_doses import FOUR, THREE, file

RATES = "--p-high 0.4 --delta 0.15 --pcs-low 0.6 --pcs-high 0.6"
FIXED = f"{RATES} --look 15:15:16:0.2334 --look 30:30:32:0.1334"
RULES = """
[toxicity]
limit = 0.3
scale = 0.7
power = 1
[futility]
floor = 0.1
hoped = 0.3
pass_at_floor = 0.1
"""


@pytest.fixture
def protocol():
    Path("three.toml").write_text(file(THREE, extra=RULES).text)
    return "three.toml"


def test_a_design_of_three_doses(rose):
    design = rose(f"design --doses 3 {RATES} --json")
    assert design["looks"] == [{"n_low": 28, "n_mid": 26, "n_high": 28, "boundary": 0.1182}]
    assert (design["method"], design["targets"]["pcs_mid"]) == ("robust", 0.6)
    assert design["exact"]["pcs_mid"] == pytest.approx(0.6087, abs=5e-5)
    # 43/364 is 3.07 of 26, so 4 beat none; and 8/26 - 5/28 is the first difference over it.
    assert design["needs"][0]["low"]["mid"][:6:5] == [4, 8]
    assert not {"high_needs", "ratio"} & design.keys()
    pair = rose(f"design {RATES} --method robust --json")
    assert design["two_doses"]["looks"] == pair["looks"]


@pytest.mark.slow
def test_its_words(rose):
    text = rose(f"design {FIXED} --accrual-per-month 6 --wait-days 0").stdout
    assert "has not been peer reviewed" in text
    # Against 4 of 15, a rate over 0.5 is needed: 8 of 15, or 9 of 16.
    assert "Mid beats low  High beats low  High beats mid" in text
    assert ["4", "8", "9", "9"] in map(str.split, text.splitlines())
    assert "With two doses and the same inputs" in text
    assert text.count("86.27           81.95            74.48") == 2
    equal = rose(f"design {RATES} --look 10:10:10:10:1 --look 30:30:30:30:0.1").stdout
    assert "no result can pass the boundary of 1.0000" in equal
    assert "a higher one has at least 4 more responders. Select the lowest" in equal
    assert "against 0.6 when the rate rises by 0.15 at the mid1 dose" in equal


def test_those_who_enroll_during_a_long_wait_fill_the_trial(rose):
    exact = rose(f"design {FIXED} --accrual-per-month 60 --wait-days 31 --json")["exact"]
    assert exact["expected_enrolled_mid"] == 92


@pytest.mark.slow
def test_a_total_and_a_table_of_choices(rose):
    # 82 is the least total for targets of 0.6.
    found = [
        rose(f"design --doses 3 --p-high 0.4 --delta 0.15 --total {n} --json") for n in (81, 82)
    ]
    assert [each["targets"]["pcs_mid"] for each in found] == [0.59, 0.6]
    table = rose(f"design --doses 2,3 {RATES}").stdout
    assert "Mid " in table
    assert "Mid1" not in table


def test_sensitivity(rose):
    found = rose(f"sensitivity {RATES} --look 28:26:28:0.1182 --patients 1 -o chart.svg --json")
    planned = next(row for row in found["p_high"] if row["p_high"] == 0.4)
    assert planned["pcs_mid"] == pytest.approx(0.6087, abs=5e-5)
    sizes = {(row["n_low"], row["n_mid"], row["n_high"]) for row in found["enrollment"]}
    assert {(28, 25, 28), (27, 25, 27), (27, 26, 29)} < sizes
    assert "Mid is correct" in Path("chart.svg").read_text()


def test_simulating(rose, protocol):
    scenarios = rose(f"simulate {FIXED} --trials 100 --json")["scenarios"]
    assert scenarios[1]["select_mid"]["exact"] == pytest.approx(0.6055, abs=5e-5)
    # Every patient on the high dose has the toxicity, and none on the low responds.
    line = f"simulate {protocol} --rates 0,1,1 --toxicities 0,0,1 --odds-ratio 2 --trials 50"
    whole = rose(f"{line} --json")["whole_trial"]
    assert whole["selected"] == {"low": 0, "mid": 1, "high": 0, "neither": 0}
    assert whole["expected_total"] == 39
    assert "The trial expects 39.00 patients in all" in rose(line).stdout
    assert rose(f"simulate {FIXED} --rates 0,0,0 --json")["whole_trial"]["selected"]["low"] == 1


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (f"simulate {FIXED} --true-low 0.2 --true-high 0.3", 2, "are for two doses"),
        (f"simulate {FIXED} --toxicities 0,0,0", 2, "needs --rates"),
        (f"simulate {FIXED} --rates 0,0,0 --odds-ratio 2", 2, "needs --toxicities"),
        (f"compare {FIXED}", 1, "for two doses"),
        (f"design {FIXED} --doses 4", 1, "each look needs n_low, n_mid1"),
    ],
)
def test_refusals(rose, line, code, words):
    assert words in rose(line, code).stderr


@pytest.mark.slow
def test_a_futility_rule_is_shown_before_it_is_locked(rose, protocol):
    rule = rose(f"register {protocol} --dry-run --json")["futility"]
    assert (rule["mid"]["scale"], rule["mid"]["counts"][12::13]) == (0.76, [1, 4])
    at_floor = next(row for row in rule["chance_of_stopping"] if row["true_rate"] == 0.1)
    # To pass takes 2 or more of the first 13, and 5 or more of all 26.
    of_13 = [comb(13, x) * 0.1**x * 0.9 ** (13 - x) for x in range(14)]
    passes = sum(p * sum(of_13[max(0, 5 - x) :]) for x, p in enumerate(of_13) if x > 1)
    assert at_floor["low"] == pytest.approx(1 - passes)
    text = rose(f"register {protocol} --dry-run").stdout
    for words in ("Futile up to", "rate of 0.4 is stopped with a chance", "Nothing works"):
        assert words in text


@pytest.mark.slow
def test_the_protocol_report_of_four_doses(rose):
    Path("four.toml").write_text(file(FOUR, (6, 12), RULES).text)
    rose("register four.toml --user statistician")
    rose("report MADE-UP protocol -o protocol.html --user statistician")
    page = Path("protocol.html").read_text()
    for words in (
        "has not been peer reviewed",
        "High beats mid2",
        "Futility monitoring",
        "Plateau from mid1",
        "Top dose too toxic",
        "Each look first judges toxicity and then futility",
    ):
        assert words in page


@pytest.mark.slow
def test_a_two_dose_search_loads_nothing_that_it_does_not_need():
    code = "import sys, rose_monitor.cli as c; c.main(standalone_mode=False); print(*sys.modules)"
    command = [sys.executable, "-c", code, "design", *RATES.split(), "--interim", "0.5"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "rose_monitor.design.search" in loaded
    unwanted = "design.many_doses", "design.trials", "patients", "protocol", "analysis"
    assert not {f"rose_monitor.{name}" for name in unwanted} & set(loaded)
