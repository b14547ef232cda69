"""A data manager works through the data checks of a made-up trial."""

import pytest

from tests.support.serving import serving
from tests.support.web import hire


@pytest.mark.slow
def test_a_finding_becomes_a_query(new_trial, browse):
    trial = new_trial(dosing={"amounts": [240, 960], "unit": "mg"})
    for patient in ("L1", "L2"):
        trial.enroll(patient, arm="low", date="2025-01-10", site="Leeds")
    trial.adverse("L1", term="Sepsis", grade=3, date="2025-02-01", serious=True, action="reduced")
    trial.dose("L1", date="2025-01-10", amount=240, end="2025-04-20")
    trial.event("L1", "treatment-end", date="2025-04-01")
    trial.outcome("L1", response="PR", date="2025-03-01")
    for day, size in (("2025-01-08", 100), ("2025-03-01", 87)):
        trial.tumour_size("L1", date=day, size=size)
    hire(trial, "manager")
    with serving("--db", str(trial.location)) as server:
        manager = browse(server.address).sign_in("manager").sees("no query yet (5)")
        manager.press("Raise query").sees("Query 1 of L2 is raised.", "no query yet (4)")
        manager.follow("Checks").sees("Query 1 is open").follow("L1").sees("sum of 87 mm")
