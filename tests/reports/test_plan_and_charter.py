"""The analysis plan and the charter say what the protocol uses, and what the code does."""

import pytest

from rose_monitor.access.roles import ROLES, Permission
from tests.reports.reading import HASHES_AND_TIMES, rows, sections, words
from tests.support.protocols import MEASURES, TOXICITY, fixed, of_doses

EVERYTHING = {
    **of_doses(3, (3, 0.4), (6, 0.2)),
    "toxicity": TOXICITY,
    "futility": {"floor": 0.1, "scale": 0.7, "power": 1.0},
    "watch": [{"id": "ild", "name": "Lung disease", "at": 2, "pause": True}],
    "endpoint": {"window_days": 168, "confirm_days": 28, "reader": "central", "max_gap_days": 99},
    "dosing": {"amounts": [240, 480, 960], "unit": "mg"},
    "measures": MEASURES,
    "randomization": {"strata": {"ecog": ["0", "1"]}},
}
IN_BOTH = [
    "finds a dose futile",
    "finds a dose too toxic",
    "Lung disease",
    "alert",
    "nterim",
    "480 mg",
]
ONLY_IF_USED = {
    "plan": [*IN_BOTH, "central reads", "ose intensity", "AUC", "ecog", "99 days", "confirmed"],
    "charter": [*IN_BOTH, "closing a dose", "After an alert"],
}
ONE_LOOK = fixed((4, 4, 0.1))


@pytest.fixture
def backend():
    return "sqlite"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ONLY_IF_USED)
def test_a_document_has_only_what_its_protocol_uses(new_trial, kind):
    full, bare = (words(new_trial(**e).html(kind)) for e in (EVERYTHING, {"design": ONE_LOOK}))
    assert [each for each in ONLY_IF_USED[kind] if each not in full or each in bare] == []
    assert "select the high dose if it has at least 1 more responder" in bare
    assert "the boundary is 0.2000, so a dose is out if a higher one has at least 2 more" in full
    assert "[Sponsor to complete: " in bare


@pytest.mark.slow
@pytest.mark.parametrize("kind", ONLY_IF_USED)
def test_a_document_tells_nothing_of_patients_or_blocks(new_trial, kind):
    empty = new_trial(randomization={"block_sizes": [2]})
    held = new_trial(randomization={"block_sizes": [4, 6]}).add("PD PD!", "PR PR")
    held.adverse("L1", term="Rash", grade="2", date="2025-03-01")
    held.look("interim")
    first, second = (HASHES_AND_TIMES.sub("", words(each.html(kind))) for each in (empty, held))
    assert first == second


@pytest.mark.parametrize("kind", ONLY_IF_USED)
def test_neither_is_closed_or_of_a_look(trial, kind):
    trial.refuses("no closed form", "report", kind, trial.path(".html"), closed=True)
    trial.refuses("not of a look", "report", kind, trial.path(".html"), look=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "fate", "analysed"),
    [("non-responder", "counts as a non-responder", 7), ("exclude", "is left out", 4)],
)
def test_the_estimand_is_what_a_look_does(new_trial, policy, fate, analysed):
    trial = new_trial(design=ONE_LOOK, analysis={"not_evaluable": policy}).add("- " * 8, "PD")
    early, late = {"date": "2025-03-01"}, {"date": "2025-04-01"}
    trial.event("L1", "death", **early)
    trial.outcome("L2", response="PR", **early)
    trial.event("L2", "death", **late)
    trial.event("L3", "new-therapy", **early)
    trial.outcome("L3", response="PR", **late)
    trial.withdraw("L4", reason="Moved away", **early)
    trial.outcome("L5", response="NE", **early)
    trial.outcome("L6", response="PD", **early)
    trial.outcome("L6", response="PR", **late)
    trial.event("L7", "treatment-end", **early)
    trial.outcome("L7", response="PR", **late)
    low = trial.look(reason="To see the counts").low
    assert (low.analysed, low.responders, low.pending) == (analysed, 2, 1)

    said = {row.split("|")[0]: row for row in rows(sections(trial.html("plan"))["Estimand"])}
    assert "stands. Any other patient who dies is a non-responder, even if never" in said["Death"]
    assert "Later assessments do not count" in said["Progression"]
    assert "go on counting" in said["Treatment is changed or ended"]
    assert "with no assessment is pending" in said["Missing scans"]
    for event in ("New anticancer therapy", "Withdrawal", "Missing scans"):
        assert f"not evaluable, and {fate}." in said[event]


def test_the_charter_follows_the_table_of_roles(trial, monkeypatch):
    def table():
        return rows(sections(trial.html("charter"))["Who sees what"])

    assert {
        "A person in this role may|Coordinator|Data manager|Statistician|Board|Sponsor",
        "See patients|Own sites|Yes|Yes|No|No",
        "See released reports|No|No|Yes|Yes|Once unblinded",
        "Record or sign a decision|No|No|No|Yes|No",
    } <= set(table())
    monkeypatch.setitem(ROLES, "board", {*ROLES["board"], Permission.SEE_PATIENTS})
    assert "See patients|Own sites|Yes|Yes|Yes|No" in table()
