"""Supporting figures that depend on toxicity or on the policies."""

import pytest

from rose_monitor.wording.looks.result import arms_table
from tests.support.protocols import EXACT_19, TOXICITY, fixed
from tests.support.trial import responses


@pytest.mark.parametrize(("toxic", "settled"), [(3, True), (4, False)])
def test_a_pending_patients_toxicity_could_stop_an_arm(new_trial, toxic, settled):
    # Five in ten stop an arm.
    trial = new_trial(design=fixed((9, 9, 0.1), (40, 40, 0.1)), toxicity=TOXICITY)
    look = trial.add("PD " * 9, "PR! " * toxic + "PR " * (9 - toxic) + "-").look("interim")
    assert (look.recommendation, look.settled, look.toxicity_settled) == (
        "select-high",
        settled,
        settled,
    )


def test_pending_patients_could_clear_an_arm_and_win_with_it(new_trial):
    trial = new_trial(design=fixed((10, 10, 0.1)), toxicity=TOXICITY)
    look = trial.add(responses(3, 10), "PR! " * 3 + "PD " * 7 + "- " * 4).look(reason="x")
    assert (look.recommendation, look.settled) == ("select-low", False)
    for number in range(11, 15):
        trial.outcome(f"H{number}", response="PR", toxicity="no", date="2025-03-10")
    assert trial.look(redo=True, reason="x").recommendation == "select-high"


def test_a_pending_patient_who_is_excluded_could_move_the_boundary(new_trial):
    trial = new_trial(
        design=EXACT_19, analysis={"off_plan": "recalibrate", "not_evaluable": "exclude"}
    )
    look = trial.add(responses(1, 13) + " -", responses(1, 13) + " -").look(reason="x")
    assert (look.recommendation, look.settled) == ("select-low", False)
    trial.load("patient,response\nL14,NE\nH14,PR", as_of="2025-03-10")
    assert trial.look(redo=True, reason="x").recommendation == "select-high"


def test_u_met_at_a_look(trial):
    look = trial.add("PR PR! PD PD!", "PR PR PR PD").analyze("final", reason="x")
    u_met = look.analysis.u_met
    assert (u_met.utility_low, u_met.utility_high) == ((100 + 65 + 35 + 0) / 4, (300 + 35) / 4)
    # 0.3375 less 0.8416 standard errors of 0.3107 is above zero.
    assert u_met.verdict == "select-high"
    assert "not adjusted for interim looks or selection" in arms_table(look).note
