"""Who was randomized, and in which strata. Each count is worked by hand."""

import pytest

from rose_monitor.conduct.looks import requests
from rose_monitor.conduct.patients.caseload import patient_file
from tests.reports.reading import HASHES_AND_TIMES, page_one, words
from tests.support.protocols import fixed
from tests.support.trial import kinds, responses


def backfill(trial, arm="high", outcomes="PR PR PR PD"):
    rows = [
        f"B{n},{arm},2024-06-01,{each},2024-08-01,yes,2024-08-01,Backfill"
        for n, each in enumerate(outcomes.split())
    ]
    header = "patient,arm,enrolled,response,response_date,toxicity,toxicity_date,part"
    return trial.load("\n".join([header, *rows]), map=("cohort=part",))


def cohorts(trial):
    return {each.patient: each.cohort for each in trial.patients(closed=True)}


def test_backfill_is_in_safety_and_pooled_and_turns_no_tie(new_trial, rose):
    trial = new_trial(design=fixed((4, 4, 0.1))).add(responses(1, 4), responses(1, 4))
    assert not backfill(trial).warnings
    waiting = trial.enroll("B9", arm="high", date="2024-07-01", cohort="backfill")
    assert not waiting.warnings
    assert len(trial.analyze("final", dry_run=True).patients["backfill"]) == 5
    look = rose(f"analyze T final --json --db {trial.location}")
    assert (look["recommendation"], look["on_plan"]) == ("select-low", True)
    keys = "analysed", "responders", "pooled_analysed", "pooled_responders"
    found = {arm: [each[key] for key in keys] for arm, each in look["backfill"].items()}
    assert found == {"low": [0, 0, 4, 1], "high": [4, 3, 8, 4]}
    assert (look["toxicity"]["high"]["toxicities"], look["safety"]["high"]["treated"]) == (4, 9)
    assert (look["progression_free"]["high"]["patients"], look["expansion"]) == (4, None)
    page = trial.html("final", closed=True)
    assert "3/4 of those analysed responded. With its randomized patients that is 4/8" in page_one(
        page
    )
    assert "Randomized: 8" in words(page)
    assert "Joined it as backfill, not randomized: 5" in words(page)
    assert "Backfill patients count in safety" in words(page)
    assert trial.analyze("update").follow_up.backfill.high.pooled_analysed == 8
    trial.head()


@pytest.mark.slow
def test_open_output_has_the_number_of_backfill_patients_and_no_dose_or_response(new_trial, rose):
    seen = []
    for arm, outcomes in (("high", "PR PR"), ("low", "PD PD")):
        trial = new_trial(design=fixed((4, 4, 0.1))).add(responses(1, 4), responses(1, 4))
        backfill(trial, arm, outcomes)
        trial.look()
        status = rose(f"status T --json --db {trial.location}")
        seen.append(
            [status, *(HASHES_AND_TIMES.sub("", trial.html(e)) for e in ("status", "final"))]
        )
    assert seen[0] == seen[1]
    assert seen[0][0]["backfill"] == 2
    assert "8 of 8 planned patients are enrolled, and 2 more as backfill" in seen[0][1]


def test_backfill_takes_no_place_and_can_be_corrected_and_exported(new_trial):
    trial, copy = new_trial(), new_trial()
    backfill(trial)
    arms = [trial.randomize(f"R{n}", date="2025-01-10").arm for n in range(8)]
    assert (arms.count("low"), arms.count("high")) == (4, 4)
    assert len(trial.status().pooled.accrual_days) == 8
    trial.refuses("allocation", "correct", "R0", values={"cohort": "backfill"}, reason="No")
    trial.correct("B0", values={"cohort": "randomized"}, reason="A slip")
    assert (trial.status(closed=True).high.enrolled, trial.status().pooled.randomized) == (5, 9)
    exported = trial.export(trial.path(".csv")).path
    copy.load(exported)
    assert (cohorts(copy), trial.load(exported).changed) == (cohorts(trial), 0)


@pytest.fixture
def selected(trial):
    """The high dose was selected on 1 April, and H3 and H4 then joined it."""
    trial.add("PD PD", "PR PR").look("interim", cutoff="2025-03-31")
    trial.decide("select-high", reason="Clear", date="2025-04-01")
    return trial.add("", "PR", "2025-04-05", "2025-04-08").add("", "PD", "2025-04-21", "2025-06-01")


def test_expansion_starts_once_the_other_doses_have_stopped_enrolling(selected):
    assert [cohorts(selected)[each] for each in ("H3", "H4")] == ["expansion"] * 2
    selected.enroll("B1", arm="low", date="2025-05-01", cohort="backfill")
    selected.enroll("Undated", arm="low")
    said = selected.enroll("L3", arm="low", date="2025-04-20").warnings
    assert any("moves 1 patient from the expansion cohort" in each for each in said)
    selected.enroll("SameDay", arm="high", date="2025-04-20")
    expected = {"H3": "randomized", "SameDay": "randomized", "H4": "expansion"}
    assert expected.items() <= cohorts(selected).items()
    assert {name: patient_file(selected.db, "T", name).cohort for name in expected} == expected
    look = selected.look()
    assert (look.high.enrolled, look.expansion.enrolled, look.backfill.low.enrolled) == (4, 1, 1)
    selected.head()


def test_a_correction_or_a_file_that_moves_other_patients_says_so(selected):
    selected.enroll("L3", arm="low", date="2025-03-01")
    (into,) = selected.correct("L3", values={"enrolled": "2025-04-20"}, reason="A slip").warnings
    assert "moves 1 patient from the expansion cohort into the comparison" in into
    said = selected.load("patient,enrolled\nL3,2025-05-01", reason="A slip").warnings
    assert "moves 1 patient from the expansion cohort" in said[0]
    (out,) = selected.correct("L3", void=True, reason="Another trial's").warnings
    assert "moves 2 patients out of the comparison" in out


def test_a_cohort_that_a_later_file_states_holds_whoever_enrolls_or_is_voided(selected):
    selected.enroll("L3", arm="low", date="2025-04-20")
    selected.load("patient,part\nH3,randomized\nH4,expansion", map=["cohort=part"])
    selected.correct("L3", void=True, reason="Another trial's")
    assert cohorts(selected)["H3"] == "randomized"
    selected.enroll("L4", arm="low", date="2025-06-01")
    assert cohorts(selected)["H4"] == "expansion"


def test_an_enrollment_after_the_cutoff_still_shows_that_randomization_went_on(selected):
    assert selected.look(cutoff="2025-04-10").high.analysed == 2
    selected.enroll("L3", arm="low", date="2025-04-20")
    assert "0/2 (low) with 3/3 (high)" in "".join(selected.analyze("final").warnings)
    assert selected.look(redo=True, reason="Late entry").high.analysed == 3
    selected.head()


def test_randomization_that_was_reopened_does_not_undo_an_earlier_expansion(selected):
    selected.decide("continue", reason="Second thoughts", date="2025-05-01")
    selected.enroll("L3", arm="low", date="2025-05-10")
    assert cohorts(selected)["H4"] == "expansion"


def test_a_look_of_edition_2_keeps_the_wider_default_and_says_so(selected, monkeypatch):
    selected.add("PD", "", "2025-04-20", "2025-06-01")
    with monkeypatch.context() as as_released:
        as_released.setattr(requests, "EDITION", 2)
        assert selected.look().expansion.enrolled == 2
    selected.head()
    assert "0/3 (low) with 3/3 (high)" in "".join(selected.analyze("final").warnings)


STRATA = {"randomization": {"strata": {"region": ["EU", "NA"]}}}
IRT = "patient,arm,irt,true\nA,low,EU,EU\nB,high,EU,NA\nC,high,NA,\n"
MAPPED = "randomized_stratum.region=irt", "stratum.region=true"


def strata(trial):
    return {
        each.patient: (each.strata_as_randomized.get("region"), each.strata.get("region"))
        for each in trial.patients(closed=True)
    }


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".csv", ".json", ".xlsx"])
def test_strata_as_randomized_are_imported_and_exported(new_trial, ending):
    trial, copy = new_trial(**STRATA), new_trial(**STRATA)
    trial.load(IRT, map=MAPPED)
    trial.randomize("D", strata={"region": "EU"})
    trial.correct("D", values={"stratum.region": "NA"}, reason="Wrong region")
    exported = trial.export(trial.path(ending)).path
    copy.load(exported)
    expected = {"A": ("EU", "EU"), "B": ("EU", "NA"), "C": ("NA", "NA"), "D": ("EU", "NA")}
    assert strata(trial) == strata(copy) == expected
    assert [each.load(exported).changed for each in (trial, copy)] == [0, 0]
    copy.correct("D", void=True, reason="No allocation binds this trial")
    trial.head(), copy.head()


def test_strata_as_randomized_are_corrected_with_a_reason_and_never_an_allocations(new_trial):
    trial = new_trial(**STRATA).add("PR", "PD")
    trial.load(IRT, map=MAPPED)
    assert "wrong-stratum" in kinds(look := trial.look(reason="Early"))
    assert look.evidence.strata["region"].high.counts == {"EU": 0, "NA": 2}
    changed = IRT.replace("A,low,EU", "A,low,NA")
    trial.refuses("reason", "load", changed, map=MAPPED)
    trial.load(changed, map=MAPPED, reason="A later file")
    trial.correct("B", values={"randomized_stratum.region": "", "arm": "low"}, reason="A slip")
    assert [strata(trial)[each] for each in "AB"] == [("NA", "EU"), (None, "NA")]
    trial.randomize("D", strata={"region": "EU"})
    drawn = {"randomized_stratum.region": "NA"}
    trial.refuses("cannot be changed", "correct", "D", values=drawn, reason="No")
    trial.refuses("unknown", "load", "patient,irt\nA,Asia", map=MAPPED[:1])
