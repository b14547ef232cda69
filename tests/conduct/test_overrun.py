"""After an interim has selected: later looks, corrections, amendments and decisions."""

import pytest

from rose_monitor.wording.looks import result as look_text
from rose_monitor.wording.looks.cautions import cautions
from rose_monitor.wording.two_doses.comparison import comparison_sentence
from tests.support.protocols import TOXICITY, TWO_LOOKS, fixed
from tests.support.trial import kinds, responses


def test_a_kept_selection_says_when_a_correction_has_undone_it(new_trial):
    trial = new_trial(design=TWO_LOOKS).add(responses(3, 14), responses(6, 14))
    trial.look("interim")
    trial.correct("H1", values={"response": "PD"}, reason="Misread")
    final = trial.analyze("final")
    assert final.analysis.recommendation == "select-high"
    assert "It said: select high. On today's data it would say: continue." in cautions(final)[1]


def test_a_final_look_with_no_later_data_claims_none(trial):
    trial.add("PD PD", "PR PR").look("interim")
    final = trial.analyze("final")
    assert "overrun" not in kinds(final.analysis)
    assert "verrun" not in " ".join([*cautions(final), comparison_sentence(final.analysis)])


@pytest.mark.parametrize(
    ("decision", "result"),
    [("select-high", "select-high"), ("select-low", "select-low"), ("continue", "select-low")],
)
def test_adopting_a_redone_interims_selection_ends_the_override(trial, decision, result):
    trial.add("PD PD", "PR PD").look("interim", cutoff="2025-03-10")
    trial.decide("continue", reason="As recommended")
    trial.correct("H2", values={"response": "PR"}, reason="Misread")
    assert trial.look("interim", redo=True, reason="Misread").recommendation == "select-high"
    trial.decide(decision, reason="On the new version")
    assert trial.add("PR PR", "PD PD").look().recommendation == result


def test_the_result_under_an_old_version_replays_the_looks_since(new_trial):
    trial = new_trial(design=fixed((5, 5, 0.5), (10, 10, 0.4), (20, 20, 0.1)))
    trial.add(responses(1, 5), responses(2, 5)).look("interim", look=1)
    assert trial.amend(design=fixed((5, 5, 0.5), (10, 10, 0.1), (20, 20, 0.1))).warnings == ()
    trial.add(responses(1, 5), responses(2, 5)).look("interim", look=2)
    final = trial.add(responses(5, 10), responses(0, 10)).analyze("final")
    assert final.analysis.recommendation == "select-high"
    assert final.other_versions[0].result.recommendation == "select-low"


def test_another_policy_shows_what_overrun_data_say_alone(trial):
    trial.add("PD PD", "PR PR").look("interim")
    look = trial.add("PR PR NE NE", "PD PD").look()
    assert (look.recommendation, look.other_policies[0].recommendation) == (
        "select-high",
        "select-low",
    )


def test_a_kept_result_names_the_interim_that_gave_it(new_trial):
    trial = new_trial(design=fixed((5, 5, 0.1), (10, 10, 0.1), (40, 40, 0.1)), toxicity=TOXICITY)
    assert trial.add("PD " * 5, "PR " * 5).look("interim", look=1).recommendation == "select-high"
    second = trial.add("PD " * 5, "PR! " * 5).analyze("interim", look=2)
    assert "On responses alone the design would select the high dose" in cautions(second)[2]
    final = trial.add("PD " * 10, "PR " * 10).analyze("final")
    assert not final.analysis.toxicity.high.too_toxic
    sentence = look_text.recommendation_sentence(final)
    assert sentence.startswith("The design recommends the low dose")
    assert sentence.endswith("as it did at interim 2 on grounds of toxicity.")


def test_a_redo_cannot_use_a_category_that_its_version_lacks(trial):
    trial.add("PD PD", "PR PD").look("interim")
    trial.amend(endpoint={"responses": ["CR", "VGPR", "PR"]})
    trial.correct("H2", values={"response": "VGPR"}, reason="Misread")
    trial.refuses("lacks a response category", "analyze", "interim", redo=True, reason="x")


def test_an_amendment_that_renumbers_a_held_interim_warns(new_trial):
    trial = new_trial(design=fixed((1, 1, 0.5), (2, 2, 0.5), (4, 4, 0.1))).add("PD", "PD")
    trial.look("interim", look=1)
    assert (
        "next look is its final look"
        in trial.amend(design=fixed((2, 2, 0.5), (4, 4, 0.1))).warnings[0]
    )
