"""Overall survival, subgroups and exposure-response, on made-up patients.

The expected fits are from statsmodels 0.15.0 (Logit on log2 exposure), the tertiles from pandas'
qcut, and the curves from lifelines 0.30.3.
"""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from rose_monitor.analysis.evidence.exposure_response import exposure_response
from rose_monitor.analysis.looks.population import Member
from tests.support.protocols import fixed

AUC = {"id": "auc", "label": "AUC", "kind": "number", "role": "exposure"}
EXPOSURES = [410, 520, 640, 700, 880, 950, 1010, 1300, 1450, 1800, 2100, 2600]


def day(number):
    return date(2025, 1, 10) + timedelta(number)


def fitted(values, responses):
    outcomes = ("responder" if each == "1" else "non-responder" for each in responses)
    members = (Member(0, "", "low", "low", None, e, None, False, "analysed") for e in outcomes)
    return exposure_response(list(zip(map(Decimal, map(str, values)), members, strict=True)))


@pytest.mark.parametrize(
    ("values", "responses", "expected"),
    [
        (EXPOSURES, "001001010111", (6.703877899451017, 0.740830231263587, 60.66434250947496)),
        (range(1, 11), "0000101111", (131.96481048446242, 0.21396054897077277, 81392.15986298)),
        (
            [0.001, 0.002, 0.004, 0.01, 0.02, 0.5, 0.6, 3, 900, 50000],
            "1111110100",
            (0.6560825786075377, 0.34829534541922663, 1.2358601847929105),
        ),
    ],
)
def test_the_odds_ratio_is_for_a_doubling(values, responses, expected):
    found = fitted(values, responses)
    assert (found.odds_ratio, *found.interval) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("values", "responses"),
    [
        pytest.param(range(1, 10), "010101010", id="nine patients"),
        pytest.param(range(10), "0101010101", id="a zero"),
        pytest.param(range(1, 11), "0000011111", id="separated"),
        pytest.param(range(1, 11), "1111100000", id="separated downwards"),
        pytest.param([1, 2, 3, 4, 5, 5, 6, 7, 8, 9], "0000011111", id="but for a tie"),
        pytest.param(range(1, 11), "0000000000", id="no responder"),
        pytest.param([7] * 10, "0101010101", id="one value"),
    ],
)
def test_no_odds_ratio(values, responses):
    found = fitted(values, responses)
    assert (found.patients, found.odds_ratio, found.interval) == (len(responses), None, None)


def test_equal_values_share_a_tertile():
    thirds = fitted([1, 1, 1, 1, 1, 9], "110001").tertiles
    assert [(e.patients, e.responders) for e in thirds] == [(5, 2), (0, 0), (1, 1)]


def test_analyze_gives_subgroups_and_exposure_of_the_analysed(new_trial, rose):
    ecog = {"id": "ecog", "label": "Fit", "kind": "yes-no", "role": "baseline"}
    trial = new_trial(
        design=fixed((6, 6, 0.1)),
        measures=[AUC, ecog],
        randomization={"strata": {"ecog": ["0", "1"]}},
    )
    responses = [*("PR" if each == "1" else "PD" for each in "001001010111"), None]
    for place, (auc, response) in enumerate(zip([*EXPOSURES, 9], responses, strict=True)):
        name, arm = f"P{place}", "low" if place < 6 else "high"
        trial.enroll(name, arm=arm, date=day(0), strata={"ecog": str(place % 2)})
        trial.measure(name, {"auc": auc} | ({"ecog": "yes"} if place < 3 else {}), date=day(0))
        if response:
            toxicity = "yes" if place > 9 else "no"
            trial.outcome(name, response=response, toxicity=toxicity, date=day(50))
    trial.look(reason="One is pending")
    found = rose(f"analyze T final --json --db {trial.location}")

    def counts(low, high):
        arms = {"low": low, "high": high}
        return {arm: {"analysed": n, "responders": x} for arm, (x, n) in arms.items()}

    assert found["subgroups"] == {
        "ecog": {"0": counts((1, 3), (1, 3)), "1": counts((1, 3), (3, 3))},
        "measure.ecog": {"yes": counts((1, 3), (0, 0)), "no": counts((0, 0), (0, 0))},
    }
    auc = found["exposure_response"]["auc"]
    assert (auc["patients"], auc["odds_ratio"]) == (12, pytest.approx(6.7038779))
    assert [(e["range"], e["responders"], e["toxicities"]) for e in auc["tertiles"]] == [
        ([410, 700], 1, 0),
        ([880, 1300], 2, 0),
        ([1450, 2600], 3, 2),
    ]
    assert trial.head()


def test_survival_is_censored_at_the_last_record_of_any_kind(new_trial, rose):
    trial = new_trial(design=fixed((6, 6, 0.1)), measures=[AUC])
    trial.add("PD " * 6, "- " + "PD " * 5, enrolled=day(0), assessed=day(20))
    for patient, died in {"L1": 29, "L2": 90, "L3": 120, "L4": 300, "H2": 45, "H3": 240}.items():
        trial.event(patient, "death", date=day(died))
    trial.event("L3", "new-therapy", date=day(40))
    trial.adverse("L5", term="Rash", grade=1, date=day(30), end=day(60))
    trial.event("L6", "new-therapy", date=day(200))
    trial.measure("H4", {"auc": 5}, date=day(100))
    # Results that are all alike, of which a look has no other use for the last.
    labs = (f"H5,Sodium,140,{day(number)}" for number in (0, 50, 100, 150, 330))
    trial.load("\n".join(["patient,test,result,date", *labs]), kind="labs")
    trial.withdraw("H6", date=day(280), reason="Moved")
    trial.event("H4", "death", date=day(321))
    trial.look(cutoff=day(320), reason="One is pending")
    found = rose(f"analyze T final --json --db {trial.location}")["overall_survival"]
    low, high = found["curve"]["low"], found["curve"]["high"]
    assert [each["day"] for each in low] == [30, 61, 91, 121, 201, 301]
    assert [each["day"] for each in high] == [1, 46, 101, 151, 241, 281]
    assert [each["survival"] for each in high] == pytest.approx([1, 0.8, 0.8, 0.8, 0.4, 0.4])
    assert low[3]["interval"] == pytest.approx([0.055992, 0.766522], abs=1e-6)
    assert found["high"]["median"] == {"days": 241, "interval": [46, None]}
    assert (found["low"]["median"]["days"], found["low"]["median_follow_up_days"]) == (121, 201)
    assert trial.head()


def test_survival_with_inexact_dates(new_trial):
    trial = new_trial(design=fixed((2, 2, 0.1)))
    trial.add("PD PD", "PD PD", enrolled=day(0), assessed=day(5))
    trial.event("L1", "new-therapy", date="2025-03")
    trial.load("patient,arm,response\nUndated,high,PD")
    found = trial.look(reason="One more").evidence.overall_survival
    # From 10 January to 1 March, the first day that the month could mean.
    assert [each.day for each in found.low.steps] == [6, 51]
    assert (found.high.patients, found.high.left_out) == (2, 1)
