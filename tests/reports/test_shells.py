"""The closed report on simulated patients, and the simulator."""

from collections import Counter
from datetime import date, timedelta

import pytest
from pypdf import PdfReader

from rose_monitor.demo.cohort import simulated_patients
from rose_monitor.demo.course import days_to_outcome
from rose_monitor.patients.checks import check_consistent, surprises
from rose_monitor.patients.kinds.measurement import unreadable_measures
from rose_monitor.patients.outcome import covers, outcome_of
from tests.reports.reading import HASHES_AND_TIMES, sections, words
from tests.support.protocols import MEASURES, TOXICITY, fixed
from tests.support.trial import text_of

START, END = date(2024, 1, 1), date(2025, 1, 1)
RICH = {
    "design": fixed((4, 8, 0.6), (8, 16, 0.1)),
    "endpoint": {"confirm_days": 60, "window_days": 120},
    "toxicity": TOXICITY | {"events": {"min_grade": 2, "terms": ["Colitis"], "within_days": 21}},
    "measures": MEASURES,
    "randomization": {"strata": {"ecog": ["0", "1"]}},
}
BINARY = {"endpoint": {"responses": ["MRD-"], "non_responses": ["MRD+"]}, "toxicity": TOXICITY}


@pytest.mark.slow
def test_a_shell_is_open_marked_on_every_page_and_has_every_section(new_trial, rose):
    trial = new_trial(**RICH)
    written = rose(f"report T final --shell --closed -o shell.pdf --json --db {trial.location}")
    assert written["closed"] is False
    assert trial.audit()[-1].subject == "open final look (shell) report, as shell.pdf"
    pages = list(map(text_of, PdfReader("shell.pdf").pages))
    assert all("Simulated patients" in page and "CLOSED" not in page for page in pages)
    for wanted in ("Randomized: 24", "AUC", "Stratum: ecog", "Kaplan", "Adverse events", "Chair"):
        assert wanted in " ".join(pages)


@pytest.mark.slow
def test_a_shell_is_the_same_whatever_has_happened_in_the_trial(trial):
    def shells():
        return [HASHES_AND_TIMES.sub("", trial.html(e, shell=True)) for e in ("interim", "final")]

    trial.amend(analysis={"off_plan": "recalibrate"})
    before = shells()
    trial.add("PD PD!", "PR PR").look("interim")
    trial.decide("select-high", reason="High is ahead")
    assert shells() == before
    trial.amend(reason="High is ahead", analysis={"off_plan": "locked"})
    assert "High is ahead" not in "".join(shells())


def test_a_shell_is_of_the_look_that_is_asked_for(new_trial):
    trial = new_trial(design=fixed((3, 3, 0.7), (6, 6, 0.5), (9, 9, 0.1)), **BINARY)
    page = trial.html("interim", look=2, shell=True)
    assert "Second interim look (shell)" in words(page)
    assert "First interim look" in sections(page)["Looks and decisions"]
    trial.refuses("several interims", "report", "interim", "shell.html", shell=True)
    trial.refuses("no shell of the status", "report", "status", "shell.html", shell=True)


@pytest.mark.parametrize("tables", [RICH, BINARY])
def test_simulated_patients_could_be_real(new_trial, tables):
    protocol = new_trial(**tables).registered.protocol
    patients = simulated_patients(protocol, size=300, seed=1, start=START, end=END)
    for each in patients:
        check_consistent(protocol, None, each)
        assert all(START <= when.day <= END for when in each.times())
    assert covers(protocol.endpoint, patients)
    assert unreadable_measures(protocol, patients) == []
    assert surprises(protocol, [(None, each) for each in patients]) == []
    assert outcome_of(patients[-1], protocol.endpoint) == "pending"
    for seed, is_same in ((1, True), (2, False)):
        again = simulated_patients(protocol, size=300, seed=seed, start=START, end=END)
        assert (again == patients) == is_same


@pytest.mark.slow
@pytest.mark.no_cover
def test_simulated_patients_respond_as_the_design_assumes(new_trial):
    protocol = new_trial(**RICH).registered.protocol
    end = END + timedelta(days_to_outcome(protocol.endpoint))
    patients = simulated_patients(
        protocol, size=3000, seed=1, start=START, end=end, last_enrolled=END
    )
    assert Counter(each.arm for each in patients) == {"low": 1000, "high": 2000}
    outcomes = Counter((each.arm, outcome_of(each, protocol.endpoint)) for each in patients)
    assert outcomes["low", "pending"] + outcomes["high", "pending"] == 0
    # Within three standard errors of 0.2 and 0.3.
    assert outcomes["low", "responder"] == pytest.approx(200, abs=38)
    assert outcomes["high", "responder"] == pytest.approx(600, abs=62)
