"""A statistician holds a safety review of a made-up trial, and reads a patient's profile."""

import pytest

from tests.support.serving import serving
from tests.support.web import hire


@pytest.mark.slow
def test_a_review_leads_to_a_profile(new_trial, browse):
    trial = new_trial(dosing={"amounts": [240, 960], "unit": "mg"}).add("PD", "PR")
    trial.dose("H1", date="2025-01-10", amount=960, end="2025-02-01")
    trial.dose("H1", date="2025-02-12", amount=480, end="2025-04-01")
    trial.adverse("H1", term="Hepatitis", grade=3, date="2025-02-01", serious=True)
    trial.lab("H1", test="ALT", result=300, upper_limit=40, date="2025-02-01")
    trial.event("H1", "treatment-end", date="2025-04-01")
    hire(trial, "stats")
    with serving("--db", str(trial.location)) as server:
        stats = browse(server.address).sign_in("stats").go("/trials/T/looks")
        stats.follow("Hold a safety review").send("Preview it", {"Cut-off": "2025-05-01"})
        stats.press("Hold and freeze it").sees("serious events in 0/1 against 1/1")
        stats.follow("Prepare its report for the board").press("Prepare it")
        stats.follow("Read it and sign", "Patient profiles", "H1").sees("2025-02-12 (day 34)")
