"""Non-interference: what is open does not depend on what is closed."""

import re

import pytest

from tests.support.protocols import TOXICITY, fixed

HASHES_AND_TIMES = re.compile(r"[0-9a-f]{64}|\d{4}-\d\d-\d\dT[\d:]+Z")
STORIES = {
    "continues": ("PR PD! PD PD", "PR PD PD PD!"),
    "selects high": ("PD! PD SD NE", "PR CR! PR PR"),
    "stops for toxicity": ("PR PR CR PR", "PD! NE! PD PD"),
}


def open_output(trial, rose, story):
    shown = []

    def observe(*reports):
        for command in ("trials", "status T", "patients T", "audit T", "verify"):
            line = f"{command} --db {trial.location}"
            shown.extend([rose(line).output, str(rose(f"{line} --json"))])
        for kind in reports:
            shown.append(trial.html(kind))

    trial.add(*STORIES[story]).add("-")
    observe("status")
    recommendation = trial.look("interim").recommendation
    shown.append(repr(trial.retract("look", reason=f"It {story}")))
    observe("status")
    trial.look("interim")
    shown.append(repr(trial.decide("select-high", reason=f"It {story}")))
    shown.append(repr(trial.retract("decision", reason=f"It {story}")))
    observe("interim", "status")
    shown.append(repr(trial.enroll("Late", arm="high", date="2025-05-01")))
    trial.withdraw("Late", reason=f"Heard that it {story}")
    trial.amend(reason=f"Because it {story}", analysis={"off_plan": "recalibrate"})
    trial.look("final", reason="Closed early" if recommendation == "continue" else None)
    shown.append(repr(trial.decide("select-low", reason=f"It {story}")))
    observe("protocol", "final")
    pdf = trial.pdf("final")
    shown += [repr(pdf.metadata), *(page.extract_text() for page in pdf.pages)]
    return recommendation, [HASHES_AND_TIMES.sub("", text) for text in shown]


def test_trials_that_differ_only_in_closed_data_look_the_same(new_trial, rose):
    tables = {
        "design": fixed((4, 4, 0.3), (12, 12, 0.1)),
        "toxicity": TOXICITY | {"scale": 0.9, "limit": 0.2},
    }
    results = dict(open_output(new_trial(**tables), rose, story) for story in STORIES)
    assert len(results) == 3
    first, *others = results.values()
    for other in others:
        assert other == first


def test_an_open_report_has_pooled_figures_and_no_patients(trial):
    trial.add("PR! PD", "PR! PR -").look("interim")
    trial.decide("continue", reason="2/2 against 1/2")
    page = trial.html("interim")
    for wanted in ("5 patients enrolled", "2 (50.0%) of the 4 patients", "<td>Continue</td>"):
        assert wanted in page
    for unwanted in ("recommend", "1/2", "ifference", ">H1<", "Low dose, 240 mg"):
        assert unwanted not in page
        assert unwanted in trial.html("interim", closed=True)


def test_a_closed_status_compares_no_responses(new_trial, rose):
    trials = new_trial().add("PR! PR", "PD PD"), new_trial().add("PD! PD", "PR PR")
    first, second = (
        HASHES_AND_TIMES.sub("", trial.html("status", closed=True))
        + rose(f"status T --closed --db {trial.location}").output
        for trial in trials
    )
    assert first == second
    assert "unscheduled" in first


@pytest.mark.parametrize("kind", ["protocol", "status", "interim"])
def test_a_late_amendments_reason_is_in_closed_reports_only(trial, kind):
    trial.amend(reason="Before any look", analysis={"off_plan": "recalibrate"})
    trial.add("PD PD", "PR PD").look("interim")
    trial.amend(reason="High is ahead", analysis={"off_plan": "locked"})
    shown, full = trial.html(kind), trial.html(kind, closed=True)
    assert ("Before any look" in shown, "High is ahead" in shown) == (True, False)
    assert ("Before any look" in full, "High is ahead" in full) == (True, True)
