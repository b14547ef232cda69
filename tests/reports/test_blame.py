"""A report finds no fault where there is none."""

from tests.reports.reading import page_one, words
from tests.support.protocols import fixed
from tests.support.trial import responses


def test_leaving_the_plan_is_not_blamed_for_a_fall_too_small_to_print(new_trial):
    # The interim stops only at 5/5 against 0/5, so skipping it costs about 0.00001.
    trial = new_trial(design=fixed((5, 5, 0.9), (10, 10, 0.1)))
    look = trial.add(responses(2, 10), responses(3, 10)).look(reason="No interim")
    assert 0 < look.planned_pcs.pcs_high - look.attained.pcs_high < 0.00003
    page = trial.html("final", closed=True)
    assert "left its plan" not in page_one(page)
    assert "as it was locked, falls short" in words(page)


def test_only_the_target_that_fell_is_blamed_on_leaving_the_plan(new_trial):
    design = fixed((2, 2, 0.4), (10, 10, 0.1)) | {"pcs_low": 0.9}
    trial = new_trial(design=design).add(responses(2, 10), responses(3, 10))
    look = trial.look(reason="No interim")
    assert look.planned_pcs.pcs_low < look.attained.pcs_low < 0.9
    front = page_one(trial.html("final", closed=True))
    assert "against 0.6 when the high dose is better" in front
    assert "against 0.9" not in front


def test_a_first_dose_after_the_cutoff_is_not_called_no_dose(trial):
    trial.add(responses(1, 4), responses(1, 4))
    for patient in ("Soon", "Never"):
        trial.enroll(patient, arm="low", date="2025-03-30")
    trial.event("Soon", "first-dose", date="2025-04-01")
    trial.correct("Never", values={"received": "none"}, reason="Declined")
    look = trial.look(cutoff="2025-03-31", reason="Early")
    said = {each.kind: each.text for each in look.deviations}
    assert said["untreated"].endswith("(Never).")
    assert said["not-yet-treated"].endswith("(Soon).")
    assert look.toxicity.low.treated == 4
    closed, opened = (words(trial.html("final", closed=each)) for each in (True, False))
    assert "Not treated: 1 First dosed after the cut-off: 1" in closed
    assert "low (not yet dosed)" in closed
    assert "1 patient had their first dose after the cut-off" in opened
    assert "Soon" not in opened
    assert not trial.analyze("final").changed_patients
    trial.head()
