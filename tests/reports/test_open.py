"""Non-interference: what is open does not depend on what is closed."""

import pytest

from tests.reports.reading import HASHES_AND_TIMES, rows
from tests.support.protocols import MEASURES, TOXICITY, fixed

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


@pytest.mark.slow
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


def with_harms_on(new_trial, harmed, spared, auc):
    """The same events and death whichever arm has them, and other measures beyond baseline."""
    trial = new_trial(
        design=fixed((2, 2, 0.1)),
        toxicity=TOXICITY | {"events": {"min_grade": 3}},
        measures=MEASURES,
    )
    trial.load(
        "patient,arm,enrolled,response,response_date\n"
        f"Ann1,{harmed},2025-01-10,PD,2025-03-10\nAnn2,{harmed},2025-01-10,PR,2025-03-10\n"
        f"Bob1,{spared},2025-01-10,PD,2025-03-10\nBob2,{spared},2025-01-10,PD,2025-03-10"
    )
    values = {"age": 71, "auc": auc, "bothered": "yes" if harmed == "low" else "no"}
    trial.measure("Ann1", values, date="2025-02-01")
    trial.adverse("Ann1", term="Colitis", grade=4, date="2025-02-01", serious="yes")
    trial.adverse("Ann2", term="Colitis", grade=1, date="2025-02-01", action="reduced")
    trial.event("Ann1", "death", date="2025-04-01", cause="Perforation")
    trial.look(cutoff="2025-05-01")
    trial.analyze("update", cutoff="2025-06-01")
    return trial


@pytest.mark.slow
def test_open_output_is_the_same_whichever_arm_was_harmed(new_trial, rose):
    trials = (
        with_harms_on(new_trial, "low", "high", 1234),
        with_harms_on(new_trial, "high", "low", 98),
    )

    def shown(trial, closed):
        status = f"status T {'--closed' * closed} --db {trial.location}"
        pages = [trial.html(kind, closed=closed) for kind in ("status", "final", "update")]
        texts = *pages, rose(status).output, str(rose(f"{status} --json"))
        return [HASHES_AND_TIMES.sub("", each) for each in texts]

    first, second = (shown(each, closed=False) for each in trials)
    assert first == second
    for page in first[:3]:
        assert {
            "Colitis|2 (50.0%)|1|0|0|1|0",
            "Death, from any cause|1 (25.0%)",
            "Median (quartiles)|71 (71 to 71)",
        } <= set(rows(page))
        assert not any(each in page for each in ("Ann1", "Perforation", "1,234", "Low dose, 240"))
    assert all(map(str.__ne__, *(shown(each, closed=True) for each in trials)))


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
    stories = ("PR! PR", "PD PD"), ("PD! PD", "PR PR")
    trials = [new_trial(toxicity=TOXICITY).add(*each) for each in stories]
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
