"""Partial dates, missing dates and short follow-up must not decide a look unseen."""

from fractions import Fraction

import pytest
from scipy.stats import binom

from rose_monitor.wording.looks.cautions import cautions
from tests.support.protocols import TWO_LOOKS, fixed
from tests.support.trial import responses

WHY = {"reason": "Whoever is there"}
RULE = {"limit": 0.3, "scale": 0.7, "power": 1.0}


@pytest.fixture
def with_p(new_trial):
    def trial_of(enrolled="2025-01-01", **tables):
        trial = new_trial(design=fixed((1, 2, 0)), **tables)
        trial.load("patient,arm,enrolled,response\nL,low,2025-01-01,\nH,high,2025-01-01,")
        for patient in "LH":
            trial.outcome(patient, response="PD", date="2025-02-01")
        trial.enroll("P", arm="high", date=enrolled)
        return trial

    return trial_of


def test_an_undated_response_counts_beside_a_new_therapy_and_the_look_says_so(with_p):
    trial = with_p()
    trial.event("P", "new-therapy", date="2025-06-01")
    assert "An undated assessment counts" in trial.outcome("P", response="PR").warnings[0]
    held = trial.analyze("final")
    assert (held.analysis.high.responders, held.inexactly_dated) == (1, ("P",))
    assert "The outcome of P rests on a date" in trial.html("final", closed=True)
    assert "rests on a date" not in trial.html("final")


@pytest.mark.parametrize(
    ("scans", "death", "outcome", "is_doubtful"),
    [
        (("2025-02-25", "2025-03"), "2025-03-10", "non-responder", False),  # 13 days at most
        (("2025-03-02", "2025-03"), None, "pending", False),  # Perhaps one scan
        (("2025-02-25", "2025-03"), None, "responder", True),  # 4 to 34 days
        (("2025-01-25", "2025-03"), None, "responder", False),  # 35 days at least
    ],
)
def test_confirmation_by_a_partial_date(with_p, scans, death, outcome, is_doubtful):
    trial = with_p(endpoint={"confirm_days": 28})
    for day in scans:
        trial.outcome("P", response="PR", date=day)
    if death:
        trial.event("P", "death", date=death)
    assert trial.outcomes()["P"] == outcome
    assert bool(trial.analyze("final", **WHY).inexactly_dated) == is_doubtful


def test_what_came_before_a_death_came_before_a_later_cutoff(with_p):
    trial = with_p()
    trial.outcome("P", response="PR", date="2025-03")
    trial.event("P", "death", date="2025-03-10")
    assert trial.look(cutoff="2025-03-20").high.responders == 1


def test_a_death_in_the_month_of_a_new_therapy_is_censored(with_p):
    trial = with_p()
    trial.outcome("P", response="SD", date="2025-02-11")
    trial.event("P", "new-therapy", date="2025-05")
    trial.event("P", "death", date="2025-05-20")
    curve = trial.look().evidence.progression_free.high
    assert (curve.patients, curve.events) == (2, 1)  # H's progression is the one.


@pytest.mark.parametrize(("onset", "toxicities"), [("2025-04-02", 1), ("2025-03-05", 0)])
def test_a_partial_first_dose_is_no_earlier_than_the_enrollment(with_p, onset, toxicities):
    trial = with_p("2025-03-25", toxicity=RULE | {"events": {"min_grade": 3, "within_days": 28}})
    trial.event("P", "first-dose", date="2025-03")
    trial.adverse("P", term="Sepsis", grade=4, date=onset)
    assert trial.look(**WHY).toxicity.high.toxicities == toxicities


@pytest.mark.parametrize(("cutoff", "is_diluted"), [("2025-04-09", False), ("2025-04-10", True)])
def test_patients_who_have_just_begun_do_not_clear_a_dose_unseen(new_trial, cutoff, is_diluted):
    trial = new_trial(design=TWO_LOOKS, toxicity=RULE | {"events": {"min_grade": 3}})
    rows = [f"L{n},low,2025-01-10,PD,2025-03-10" for n in range(14)]
    rows += [f"H{n},high,2025-01-10,PR,2025-03-10" for n in range(14)]
    rows += [f"N{n},high,2025-04-10,," for n in range(4)]
    trial.load("\n".join(["patient,arm,enrolled,response,response_date", *rows]))
    for number in range(5):
        trial.adverse(f"H{number}", term="Rash", grade=3, date="2025-02-01")
    held = trial.analyze("interim", cutoff=cutoff)
    found = held.analysis
    assert found.recommendation == ("select-high" if is_diluted else "select-low")
    assert found.settled != is_diluted
    assert any("Without them it has 5 in 14" in each for each in cautions(held)) == is_diluted


def test_a_dose_that_toxicity_left_has_no_selection_bias(new_trial):
    trial = new_trial(design=fixed((4, 4, 0.1)), toxicity=RULE)
    found = trial.add("PR PD PD PD", "PR! PD! PD! PD!").look()
    assert (found.response_rule, found.recommendation) == ("select-low", "select-low")
    assert found.adjusted_rate is None


@pytest.mark.slow
def test_a_robust_trial_says_when_it_has_lost_its_range(new_trial):
    trial = new_trial(design=TWO_LOOKS | {"method": "robust", "interims": []})
    held = trial.add(responses(5, 25), responses(9, 27)).analyze("final", **WHY)
    worst = min(
        sum(
            binom.pmf(low, 25, rate / 100 - 0.1) * binom.pmf(high, 27, rate / 100)
            for low in range(26)
            for high in range(28)
            if Fraction(high, 27) - Fraction(low, 25) > Fraction(4, 75)
        )
        for rate in range(25, 36)
    )
    assert held.analysis.meets_targets
    assert held.analysis.attained_in_range.pcs_high == pytest.approx(worst)
    assert (
        "of 25% to 35% on the highest dose. At worst, the probability of correct selection is "
        f"{worst:.4f}" in (" ".join(cautions(held)))
    )
