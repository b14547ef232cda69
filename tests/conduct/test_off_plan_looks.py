"""Every way of leaving the plan, through the store."""

import pytest

from rose_monitor.wording.looks.cautions import cautions
from tests.support import enumeration
from tests.support.postgres import both_databases
from tests.support.protocols import EXACT_19, TOXICITY, TWO_LOOKS, fixed
from tests.support.trial import kinds, responses


def pair(pcs):
    return pytest.approx((pcs.pcs_low, pcs.pcs_high), abs=5e-5)


def test_the_two_policies_with_a_patient_lost_from_each_arm(new_trial):
    locked, recalibrated = (
        new_trial(design=EXACT_19, analysis={"off_plan": policy})
        .add(responses(5, 18), responses(6, 18))
        .analyze("final", reason="Two were lost")
        for policy in ("locked", "recalibrate")
    )
    assert (locked.analysis.recommendation, pair(locked.analysis.attained)) == (
        "select-high",
        (0.5722, 0.8155),
    )
    assert (recalibrated.analysis.recommendation, pair(recalibrated.analysis.attained)) == (
        "select-low",
        (0.7076, 0.6880),
    )
    assert [each.recommendation for each in locked.analysis.other_policies] == ["select-low"]
    assert "0.5722 against 0.7 when the rates are equal" in cautions(locked)[0]
    assert (
        "The locked boundary, 5.40 points, would give probabilities of correct selection of 0.5722 "
        "and 0.8155; the applied one, 5.56 points, gives 0.7076 and 0.6880."
    ) in cautions(recalibrated)[-1]


@pytest.mark.parametrize(
    ("policy", "attained"), [("locked", (0.6463, 0.6520)), ("recalibrate", (0.6567, 0.6564))]
)
def test_two_looks_both_off_plan(new_trial, policy, attained):
    trial = new_trial(design=TWO_LOOKS, analysis={"off_plan": policy}).add("PD " * 17, "PD " * 15)
    assert kinds(trial.look("interim")) == {"late", "unequal-arms"}
    final = trial.add("PD " * 9, "PD " * 14).look(reason="Closed")
    assert pair(final.attained) == attained
    assert kinds(final) == {"under-size", "unequal-arms", "reason", "over-enrollment"}


def test_an_early_interim_takes_later_looks_at_their_planned_size_or_more(trial):
    look = trial.add("PD", "PD " * 5).look("interim", reason="Asked for")
    assert "early" in kinds(look)
    assert pair(look.attained) == enumeration.pcs([(1, 5, "0.5"), (4, 5, "0.1")], 0.3, 0.1)


@pytest.mark.parametrize(
    ("policy", "analysed", "result", "other"),
    [
        ("non-responder", 3, "select-high", "select-low"),
        ("exclude", 2, "select-low", "select-high"),
    ],
)
def test_not_evaluable_policies(new_trial, policy, analysed, result, other):
    trial = new_trial(design=fixed((2, 2, 0.1)), analysis={"not_evaluable": policy})
    look = trial.add("PR PD NE", "PR PD").look()
    assert (look.low.analysed, look.low.not_evaluable, look.recommendation) == (analysed, 1, result)
    assert look.other_policies[0].recommendation == other
    assert "not-evaluable" in kinds(look)


def test_first_planned_takes_each_arms_first_patients_by_enrollment(new_trial):
    trial = new_trial(analysis={"interim_set": "first-planned", "not_evaluable": "exclude"})
    trial.add("PR PR", enrolled="2025-01-20").add("PD NE -", "PD PD")
    assert trial.status().due is None
    trial.outcome("L5", response="PD")
    look = trial.look("interim")
    assert (look.low.analysed, look.low.responders, look.on_plan) == (2, 0, True)
    assert "first-planned" in kinds(look)
    assert trial.add(high="PD PD").look().low.responders == 2


def test_patients_who_left_the_plan_are_each_a_deviation(new_trial):
    trial = new_trial(design=fixed((2, 2, 0.1)), endpoint={"window_days": 168})
    trial.add("PD PD SD -", "PR! PR! PD")
    trial.withdraw("L4", reason="Moved")
    trial.correct("H1", values={"received": "low"}, reason="Pharmacy error")
    trial.correct("H2", values={"received": "none"}, reason="Never dosed")
    trial.withdraw("H3", reason="Moved", date="2025-02-01")
    look = trial.look(reason="Closed")
    assert kinds(look) >= {
        "immature",
        "withdrawal",
        "other-dose",
        "untreated",
        "after-withdrawal",
        "over-size",
    }
    assert (look.low.analysed, look.low.pending, look.high.responders) == (3, 1, 2)
    assert (
        look.toxicity.low.toxicities,
        look.toxicity.high.toxicities,
        look.toxicity.high.treated,
    ) == (1, 0, 1)


def test_looks_that_are_not_nested_give_an_approximate_pcs(trial):
    assert not trial.add("PD " * 3, "PD PD").look("interim").attained_is_approximate
    trial.correct("L1", void=True, reason="Wrong trial")
    look = trial.add(high="PD PD").look(reason="Closed")
    assert look.attained_is_approximate
    assert pair(look.attained) == enumeration.pcs([(2, 2, "0.5"), (2, 4, "0.1")], 0.3, 0.1)


def test_an_early_selection_is_kept_and_overrun_data_support_it(trial):
    interim = trial.add("PD PD", "PR PR").look("interim")
    trial.decide("select-high", reason="As recommended")
    assert "after a selection" in trial.enroll("Late", arm="high").warnings[0]
    final = trial.add("PR PR PR", "PD").analyze("final")
    look = final.analysis
    assert (look.recommendation, look.response_rule, look.overrun.agrees) == (
        "select-high",
        "select-low",
        False,
    )
    assert look.attained == interim.attained
    assert {"overrun", "after-selection"} <= kinds(look)
    assert any("do not agree" in note for note in cautions(final))


def test_a_dose_found_too_toxic_in_overrun_data_is_not_recommended(new_trial):
    trial = new_trial(toxicity=TOXICITY).add("PD PD", "PR PR")
    assert trial.look("interim").recommendation == "select-high"
    look = trial.add("PD", "PR! PR! PR!").look()
    assert (look.response_rule, look.recommendation) == ("select-high", "select-low")


def test_continuing_overrides_an_interim_selection(trial):
    trial.add("PD PD", "PR PR").look("interim")
    trial.decide("continue", reason="Too few patients")
    trial.refuses("not due", "analyze", "final")
    look = trial.add("PR PR", "PD PD").look()
    assert (look.recommendation, look.overrun, look.overridden_interims) == (
        "select-low",
        None,
        (1,),
    )
    assert pair(look.attained) == enumeration.pcs([(2, 2, "0.5"), (4, 4, "0.1")], 0.3, 0.1)
    assert pair(look.attained_without_overridden) == enumeration.pcs([(4, 4, "0.1")], 0.3, 0.1)
    page = trial.html("final", closed=True)
    assert "Interim 1 was overridden" in page
    assert "<td>Select high</td><td>Continue</td><td>Too few patients" in page


@pytest.mark.parametrize(
    ("low", "high", "result"),
    [
        (4, 4, "select-high"),
        (4, 5, "select-low"),
        (5, 0, "select-neither"),
        (5, 5, "select-neither"),
    ],
)
def test_toxicity_prevails_at_five_in_ten(new_trial, low, high, result):
    trial = new_trial(design=fixed((10, 10, 0.1), (40, 40, 0.1)), toxicity=TOXICITY)
    trial.add("PD! " * low + "PD " * (10 - low), "PR! " * high + "PR " * (10 - high))
    assert trial.status(closed=True).high.toxicity.too_toxic == (high == 5)
    look = trial.look("interim")
    assert (look.response_rule, look.recommendation) == ("select-high", result)


@both_databases
def test_an_amendment_governs_later_looks_only(trial):
    interim = trial.add("PD PD", "PR PD").look("interim")
    trial.refuses("says the same", "amend")
    trial.refuses("other arm", "amend", arms={"low": "960 mg", "high": "240 mg"})
    trial.refuses("in use", "amend", endpoint={"responses": ["CR"]})
    assert trial.amend(design=fixed((2, 2, 0.1), (4, 4, 0.3))).version == 2
    held = trial.analyze("interim")
    assert held.analysis == interim
    assert held.other_versions[0].result.recommendation == "select-high"

    final = trial.add("PD PD", "PD PD").analyze("final")
    assert (final.analysis.recommendation, final.other_versions[0].result.recommendation) == (
        "select-low",
        "select-high",
    )
    assert pair(final.analysis.attained) == enumeration.pcs(
        [(2, 2, "0.5"), (4, 4, "0.3")], 0.3, 0.1
    )
    assert "amendment" in kinds(final.analysis)
    assert "version 2 (select low); under version 1, select high" in trial.html(
        "final", closed=True
    )
