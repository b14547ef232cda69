"""A made-up trial of three doses that goes on without one."""

import json
from collections import Counter
from itertools import product

import pytest

from rose_monitor import conduct
from rose_monitor.protocol.allocation import Allocator
from tests.support.postgres import both_databases
from tests.support.protocols import TOXICITY, fixed, of_doses
from tests.support.trial import kinds, responses

THREE = of_doses(3, (4, 0.25), (8, 0.125))
LATER = {"enrolled": "2025-04-10", "assessed": "2025-06-10"}
MEETING = {"date": "2025-03-20", "reason": "As the minutes say"}


@pytest.fixture
def trial(new_trial):
    """Its interim has put the low dose out."""
    made = new_trial(**THREE, toxicity=TOXICITY).add_each(*(responses(x, 4) for x in (0, 1, 2)))
    made.analyze("interim", cutoff="2025-03-10")
    return made


def test_the_look_names_what_is_open_and_what_it_put_out(trial, rose):
    found = rose(f"analyze T interim --json --db {trial.location}")
    assert (found["recommendation"], found["open"]) == ("continue", ["mid", "high"])
    assert found["findings"] == [{"arm": "low", "ground": "response"}]
    assert (found["mid"]["responders"], set(found["attained"])) == (
        1,
        {"pcs_low", "pcs_mid", "pcs_high"},
    )
    assert not {"difference", "difference_interval", "u_met", "ending_high"} & set(found)
    said = " ".join(rose(f"analyze T interim --db {trial.location}").stdout.split())
    assert "and closing the low dose (240 mg) on grounds of response" in said
    assert (
        "leads the low by 50.00 points, which is above the boundary: it needed 2 responders" in said
    )
    assert "leads the mid by 25.00 points, which is not above the boundary: it needed 3" in said
    assert "U-MET" in said


@pytest.mark.parametrize("answer", [{}, {"close": ["high"]}, {"keep": ["mid"]}])
def test_a_decision_must_answer_the_look_and_its_refusal_names_no_dose(trial, answer):
    refusal = trial.refuses(
        "must close or keep each dose", "decide", "continue", **answer, **MEETING
    )
    assert not {"low", "response"} & set(refusal.split())


@pytest.mark.parametrize(
    ("decision", "answer", "message"),
    [
        ("continue", {"close": ["low", "mid"]}, "only the high dose open.*select-high"),
        ("continue", {"close": ["low", "mid", "high"]}, "no dose open.*select-neither"),
        ("continue", {"close": ["low"], "keep": ["240 mg"]}, "both closed and kept"),
        ("continue", {"close": ["mid1"]}, "mid1"),
        ("select-mid", {"close": ["low"]}, "Only a decision to continue"),
        ("select-mid2", {}, "Unknown decision"),
    ],
)
def test_a_decision_that_cannot_be_is_refused(trial, decision, answer, message):
    trial.refuses(message, "decide", decision, **answer, **MEETING)


@both_databases
def test_a_closed_dose_takes_nobody_and_the_others_fill_to_plan(trial):
    trial.decide("continue", close=["low"], **MEETING)
    assert Counter(trial.randomize(f"P{n}").arm for n in range(8)) == {"mid": 4, "high": 4}
    trial.refuses("planned 16 patients on the doses that are open", "randomize", "P8")
    assert "low" not in {trial.randomize(f"Q{n}", reason="Consented").arm for n in range(6)}
    trial.refuses(
        "An earlier decision closed the low dose", "decide", "continue", keep=["low"], **MEETING
    )
    assert "This opens the low dose again." in trial.retract("decision", reason="Wrong").warnings
    assert {trial.randomize(f"R{n}", reason="Reopened").arm for n in range(4)} == {"low"}
    assert conduct.verify(trial.db).ok


@pytest.mark.parametrize(("doses", "seed"), list(product([3, 4], range(6))))
def test_strata_and_a_closure_still_end_on_the_planned_sizes(new_trial, doses, seed):
    planned = [20, 18, 19, 20][:doses]
    tables = of_doses(doses, (1, 0.1)) | {"design": fixed((*planned, 0.1))}
    protocol = new_trial(**tables).registered.protocol
    allocator, room, arms = (
        Allocator(f"{seed:02}"),
        dict(zip(protocol.arms, planned, strict=True)),
        [],
    )
    for number in range(sum(planned)):
        closed = ["low"] * (number >= 25)
        room |= dict.fromkeys(closed, 0)
        if any(room.values()):
            stratum = str(number * number % 7)
            arms.append(
                allocator.allocate(protocol, (doses, 2 * doses), stratum, (*room.values(),), closed)
            )
            room[arms[-1]] -= 1
    assert [arms.count(arm) for arm in protocol.arms][1:] == planned[1:]
    assert "low" not in arms[25:]


def test_the_final_look_is_due_and_on_plan_when_the_open_doses_are(trial):
    trial.decide("continue", close=["low"], **MEETING)
    assert trial.status().next_look.outcomes_needed == 8
    trial.add(mid=responses(3, 4), high=responses(3, 4), **LATER)
    trial.add(low="PR PR PR -", enrolled="2025-03-15", assessed="2025-06-10")
    assert trial.status().due == "final"
    held = trial.analyze("final")
    final = held.analysis
    assert (final.recommendation, held.open, held.put_out) == ("select-mid", ["mid", "high"], [])
    assert (final.low.responders, final.low.analysed) == (3, 7)
    assert (final.on_plan, final.attained) == (True, final.planned_pcs)
    assert kinds(final) == {"pending"}


def test_with_no_decision_the_dose_stays_out_and_the_look_says_so(trial):
    trial.add_each(responses(4, 4), responses(2, 4), responses(2, 4), **LATER)
    held = trial.analyze("final")
    assert held.analysis.recommendation == "select-mid"
    assert any("put out the low dose, and no decision" in each for each in held.warnings)
    trial.decide("continue", look=1, keep=["low"], **MEETING)
    again = trial.look(redo=True, reason="The board had kept it")
    assert (again.recommendation, again.overridden_interims) == ("select-low", (1,))
    assert "put out the low dose, which the board kept open" in trial.html("final", closed=True)


def test_the_dose_that_lost_is_selected_if_the_others_prove_too_toxic(trial):
    trial.decide("continue", close=["low"], **MEETING)
    trial.add(mid="PR! PR! PR! PR!", high=responses(4, 4), **LATER)
    held = trial.analyze("final")
    assert (held.analysis.recommendation, held.open) == ("select-low", [])
    assert "No dose is left. The low dose was put out earlier" in trial.html("final", closed=True)


def test_a_patient_who_joins_a_closed_dose_is_recorded_with_a_warning(trial):
    trial.decide("continue", close=["low"], **MEETING)
    made = trial.enroll("P1", arm="low", date="2025-04-01")
    assert "Enrolled on a dose that the board had closed: P1." in made.warnings
    assert "after-closing" in kinds(trial.look(reason="Ended early"))


def test_a_dose_can_be_closed_before_anyone_has_had_it(new_trial):
    trial = new_trial(**THREE)
    trial.decide("continue", close=["high"], date="2025-01-01", reason="News from another trial")
    trial.add(low=responses(0, 4), mid=responses(2, 4))
    found = trial.look("interim")
    assert (found.recommendation, found.high.rate, kinds(found)) == ("select-mid", None, {"closed"})
    assert "closed the high dose, which no look had put out" in trial.html("interim", closed=True)
    assert trial.head()


def open_output(trial, rose):
    """With the figures that differ in any two trials left out."""
    status = rose(f"status T --json --db {trial.location}")
    entries = rose(f"audit T --json --db {trial.location}")
    return json.dumps(
        [
            status,
            [
                (e["action"], e["subject"], e["new"])
                for e in entries
                if e["action"] in ("analyze", "decide")
            ],
        ]
    ), trial.html("interim").split("For checking")[0].split("<main")[1]


def test_what_a_look_put_out_shows_in_no_open_output_and_what_was_closed_does(
    trial, new_trial, rose
):
    level = new_trial(**THREE, toxicity=TOXICITY).add_each(*[responses(1, 4)] * 3)
    level.analyze("interim", cutoff="2025-03-10")
    assert open_output(trial, rose) == open_output(level, rose)
    trial.decide("continue", keep=["low"], close=["high"], **MEETING)
    level.decide("continue", close=["high"], **MEETING)
    assert open_output(trial, rose) == open_output(level, rose)
    assert rose(f"status T --json --db {trial.location}")["closed_doses"] == ["high"]
    assert "The high dose (960 mg) was closed to randomization on 2025-03-20" in trial.html(
        "status"
    )
