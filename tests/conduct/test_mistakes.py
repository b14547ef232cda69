"""Slips that changed the dose or could not be undone. The counts are worked out by hand."""

import json
import re

import pytest

from rose_monitor import RoseError, conduct
from tests.support.postgres import both_databases
from tests.support.protocols import TOXICITY, TWO_LOOKS, fixed, protocol_text
from tests.support.trial import kinds, responses

MARCH, APRIL = "2025-03-10", "2025-04-15"
LATER = {"enrolled": "2025-05-01", "assessed": "2025-07-01"}


def page_one(trial, kind="final", **arguments):
    return trial.html(kind, closed=True, **arguments).split("<h2>")[0]


def headline(page):
    return re.search(r'class="headline">(.*?)</p>', page)[1]


@pytest.fixture
def ask(rose):
    return lambda trial, line: rose(f"{line} --db '{trial.location}'")


def test_a_forgotten_decision_is_named_loudly_and_can_be_recorded_late(new_trial, ask):
    trial = new_trial(design=TWO_LOOKS).add(responses(2, 14), responses(5, 14))
    assert trial.look("interim", cutoff=MARCH).recommendation == "select-high"
    assert "No decision is recorded on the interim look" in ask(trial, "status T").stdout
    trial.add(responses(7, 13), responses(2, 13), **LATER)
    assert "No decision is recorded" in trial.analyze("final", dry_run=True).warnings[-1]
    final = ask(trial, "analyze T final --json")
    assert (final["low"]["responders"], final["high"]["responders"]) == (9, 7)
    assert final["recommendation"] == "select-high"
    for said in (final["warnings"][0], trial.analyze("final").warnings[0], page_one(trial)):
        assert "No decision is recorded on interim 1" in said

    late = ask(trial, "decide T continue --look 1 --reason 'From the minutes' --json")
    assert (late["look"], "--redo" in late["warnings"][0]) == ("interim look", True)
    (stale,) = trial.analyze("final").warnings
    assert "9/27 (low) with 7/27 (high), and would select the low dose" in stale
    redone = trial.analyze("final", redo=True, reason="The board had continued")
    assert (redone.analysis.recommendation, redone.warnings) == ("select-low", ())
    assert "Version 1 of this look, since redone, recommended to select the high" in page_one(trial)
    assert trial.head()


def test_a_late_continue_does_not_reopen_a_trial_that_has_since_selected(trial):
    trial.add("PD PD", "PR PR").look("interim")
    trial.look("final")
    trial.decide("select-high", reason="x", look="final")
    assert trial.decide("continue", reason="x", look=1).randomization == "stays-stopped"
    trial.refuses("Randomization is stopped", "randomize", "P")
    trial.refuses(
        "No look 2 has been held. Give --look 1 or final", "decide", "continue", reason="x", look=2
    )
    trial.refuses("in the future", "decide", "continue", reason="x", date="2999-01-01")
    assert "cut-off" in trial.decide("select-high", reason="x", date=MARCH).warnings[0]


def test_a_dry_run_holds_nothing_is_logged_and_shows_no_result(new_trial, ask):
    shown = []
    for low, high in (("PR PR -", "PD"), ("PD PD -", "PR")):
        trial = new_trial().add(low, high)
        line = f"analyze T interim --cutoff {MARCH} --dry-run"
        shown.append((ask(trial, f"{line} --json"), ask(trial, line).output))
    assert shown[0] == shown[1]
    preview = shown[0][0]
    assert preview["needs_reason"] == ["The look is not due: it needs 1 more outcome."]
    assert (preview["dry_run"], preview["look"], preview["cutoff"]) == (True, "interim", MARCH)
    counts = {"planned": 2, "enrolled": 3, "analysed": 2, "pending": 1, "not_evaluable": 0}
    assert preview["low"].items() >= counts.items()
    assert preview["patients"]["pending"] == ["L3"]
    assert not re.search("responder|difference|recommend|select", json.dumps(shown[0]))
    assert trial.status().looks == ()
    logged = trial.audit()[-1]
    assert (logged.subject, logged.new) == (
        f"dry run of the interim look at cut-off {MARCH}",
        {"access": "closed"},
    )


def test_a_dry_run_says_which_rule_would_apply(new_trial, ask):
    trial = new_trial(analysis={"off_plan": "recalibrate"}).add("PD PD", "PR PR")
    trial.look("interim")
    assert "result of interim 1 would stand" in ask(trial, "analyze T final --dry-run").stdout
    trial.decide("continue", reason="x")
    preview = trial.add("PD", "PR PD PD").analyze("final", dry_run=True)
    assert (preview.settled_by_interim, preview.boundary) == (None, trial.look(reason="x").boundary)
    trial.refuses("has been held", "analyze", "final", dry_run=True)
    assert len(trial.analyze("final", dry_run=True, redo=True).needs_reason) == 2


def test_a_reason_lists_what_it_waived(trial, ask):
    trial.add("PD PD -", "PD PD")
    needed = trial.analyze("final", dry_run=True).needs_reason
    waived = ask(trial, "analyze T final --reason Closed --json")["waived"]
    assert (
        waived
        == list(needed)
        == [
            "The look is not due: it needs 4 more outcomes.",
            "The final look would leave out 1 pending patient.",
            "It skips planned interim 1.",
        ]
    )
    for shown in (ask(trial, "analyze T final").stdout, trial.html("final", closed=True)):
        assert all(guard in shown for guard in waived)


def test_a_reason_that_waives_nothing_lists_nothing(trial):
    assert trial.add("PD PD", "PD PD").look("interim", reason="As planned").waived == ()


@pytest.mark.slow
@both_databases
def test_a_look_held_by_mistake_is_retracted_and_stays_in_sight(trial, ask):
    trial.add("PD PD", "PD PD").add("PD", "PR PR PR", **LATER)
    assert trial.look("final", reason="Slip").recommendation == "select-high"
    trial.look("final", redo=True, reason="Again")
    trial.decide("select-high", reason="x")
    trial.refuses("decision on the final look stands", "retract", "look", reason="x")
    trial.retract("decision", reason="It rested on the slip")
    head = trial.head()
    assert (trial.retract("look", reason="x", dry_run=True).dry_run, trial.head()) == (True, head)
    assert "select" not in ask(trial, "retract T look --reason 'Meant the interim'").output
    trial.refuses("none to retract", "retract", "look", reason="x")
    trial.refuses("was retracted", "report", "final", "final.html")
    assert "no longer stands" in page_one(trial, look_version=2)

    held = ask(trial, f"analyze T interim --cutoff {MARCH} --json")
    (retracted,) = held["retracted"]
    assert (held["recommendation"], retracted["recommendation"]) == ("continue", "select-high")
    for wanted in (retracted["cutoff"], "Meant the interim", "was to select the high dose"):
        assert wanted in page_one(trial, "interim")
    for shown in (trial.html("interim"), trial.html("status"), ask(trial, "status T").stdout):
        assert f"final look at cut-off {retracted['cutoff']} was retracted" in shown
        assert "Meant the interim" not in shown
    assert "Meant the interim" in trial.html("status", closed=True)
    trial.decide("continue", reason="x")
    again = trial.analyze("final", reason="Closed")
    assert (again.version, "redone" in kinds(again.analysis)) == (3, False)
    assert "retracted" in kinds(again.analysis)
    assert trial.head()


def test_retracting_is_no_way_to_amend_as_if_nothing_had_been_seen(trial):
    trial.add("PD PD", "PR PD").look("interim")
    trial.retract("look", reason="x")
    trial.amend(reason="High was ahead", design=fixed((2, 2, 0.4), (4, 4, 0.1)))
    assert "High was ahead" not in trial.html("status") + str(trial.audit())
    held = trial.analyze("interim")
    assert held.analysis.recommendation == "select-high"
    assert held.other_versions[0].result.recommendation == "continue"


@both_databases
def test_a_decision_says_what_it_does_to_randomization_and_can_be_retracted(trial, ask):
    assert "stays open" in ask(trial, "decide T continue --reason x").stdout
    assert "now stopped" in ask(trial, "decide T select-low --reason x").stdout
    routine = ask(trial, "decide T continue --reason Routine")
    assert "This reopens randomization" in routine.stderr
    assert "now stopped" in ask(trial, "retract T decision --reason 'Not meant'").stdout
    trial.refuses("stopped", "randomize", "P")
    assert trial.retract("decision", reason="Wrong trial").randomization == "reopened"
    assert trial.randomize("P").arm
    assert [each.decision for each in trial.status().decisions] == ["continue"]
    page = trial.html("status")
    assert ("Select low (retracted)" in page, "Wrong trial" in page) == (True, False)


def test_a_retracted_override_no_longer_counts(trial):
    trial.add("PD PD", "PR PR").look("interim")
    trial.decide("continue", reason="x")
    trial.retract("decision", reason="x")
    assert trial.add("PR PR", "PD PD").look().recommendation == "select-high"
    assert "A decision to continue" in page_one(trial)


def test_the_boards_decision_leads_page_one_where_it_differs(trial):
    trial.add("PD PD", "PR PR").look("interim", cutoff=MARCH)
    trial.decide("select-high", reason="x", date=APRIL)
    assert headline(page_one(trial, "interim")).startswith("The design recommends the high")
    trial.decide("select-low", reason="Tolerability", date=APRIL)
    trial.look("final")
    for kind in ("interim", "final"):
        assert re.match(
            rf"The board decided on {APRIL} to select the low dose.*recommends the high",
            headline(page_one(trial, kind)),
        )


def expanded(trial):
    trial.add(responses(4, 14), responses(4, 14)).look("interim", cutoff=MARCH)
    trial.decide("select-low", reason="The doses are alike", date=APRIL)
    return trial


def test_expansion_patients_enter_no_comparison(new_trial, ask):
    trial = expanded(new_trial(design=TWO_LOOKS)).add("PD! " + responses(6, 41), **LATER)
    final = ask(trial, "analyze T final --reason 'Selected at the interim' --json")
    arms = [
        (final[arm]["responders"], final[arm]["analysed"], final[arm]["enrolled"])
        for arm in ("low", "high")
    ]
    assert (arms, final["recommendation"]) == ([(4, 14, 14), (4, 14, 14)], "select-low")
    expansion = {
        "arm": "low",
        "analysed": 42,
        "responders": 6,
        "pooled_analysed": 56,
        "pooled_responders": 10,
    }
    assert final["expansion"].items() >= expansion.items()
    assert (final["toxicity"]["low"]["treated"], final["toxicity"]["low"]["toxicities"]) == (56, 1)
    assert re.search("6/42 of those.*10/56", page_one(trial))
    assert "28 of 54 planned patients are enrolled, and 42 more as expansion" in trial.html(
        "status"
    )
    assert trial.head()


def test_who_is_an_expansion_patient(new_trial):
    trial = expanded(new_trial(design=TWO_LOOKS))
    table = {
        ("low", "2025-04-17", None): ("expansion", "Counted as expansion"),
        ("low", APRIL, None): ("randomized", "not as expansion"),
        ("low", None, None): ("randomized", "not as expansion"),
        ("high", "2025-04-16", None): ("randomized", "after a selection"),
        ("low", "2025-04-16", "randomized"): ("randomized", "after a selection"),
        ("high", None, "expansion"): ("expansion", "no standing decision selects"),
    }
    for place, ((arm, day, cohort), (_, warning)) in enumerate(table.items()):
        assert warning in trial.enroll(f"E{place}", arm=arm, date=day, cohort=cohort).warnings[-1]

    def cohorts():
        listed = {each.patient: each.cohort for each in trial.patients(closed=True)}
        return [listed[f"E{place}"] for place in range(len(table))]

    assert cohorts() == [cohort for cohort, _ in table.values()]
    trial.correct("E2", values={"cohort": "Expansion"}, reason="x")
    assert "moves 1 patient" in trial.retract("decision", reason="x").warnings[-1]
    assert [place for place, each in enumerate(cohorts()) if each == "expansion"] == [2, 5]
    trial.refuses("Unknown cohort", "enroll", "X", arm="low", cohort="other")


@pytest.mark.slow
def test_an_amendment_leaves_each_patients_dose_as_it_was_given(new_trial):
    trial = new_trial(toxicity=TOXICITY | {"name": "DLT"})
    assert trial.amend(arms={"low": "250 mg", "high": "960 mg"}).warnings == ()
    trial.add("PD", "PD PD")
    amended = trial.amend(
        arms={"low": "120 mg", "high": "960 mg"}, toxicity=TOXICITY | {"name": "Any SAE"}
    )
    assert [
        ("250 mg to 120 mg" in each, "DLT to Any SAE" in each) for each in amended.warnings
    ] == [(True, False), (False, True)]
    trial.add("PD").correct("L1", values={"site": "Leeds"}, reason="x")
    doses = {each.patient: each.dose for each in trial.patients(closed=True)}
    assert doses == {"L1": "250 mg", "L2": "120 mg", "H1": "960 mg", "H2": "960 mg"}
    trial.look("interim")
    assert "1 on 250 mg and 1 on 120 mg" in page_one(trial, "interim")
    assert "<td>low, 250 mg</td>" in trial.html("interim", closed=True)
    for kind in ("protocol", "status", "interim"):
        assert re.search("from 250 mg to 120 mg.*from DLT to Any SAE", trial.html(kind))


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        ("960 mg", "240 mg", "refused"),
        ("960mg", "240 MG", "refused"),
        ("ABC-123 6.4 mg/kg Q3W", "ABC-123 5.4 mg/kg Q3W", "refused"),
        ("1,000 mg daily", "500 mg daily", "refused"),
        ("2,5 µg", "0,75 μg", "refused"),
        ("5 x 10^6 cells", "1 x 10^6 cells", "refused"),
        ("1 g", "500 mg", "warned"),
        ("Dose level 2", "Dose level 1", "warned"),
        ("300 mg daily", "240 mg twice daily", "fine"),
        ("200 mg Q3W", "200 mg Q2W", "fine"),
        ("200 mg every 6 weeks", "200 mg every 3 weeks", "fine"),
        ("500 mg", "1,000 mg", "fine"),
        ("500 mg", "1 g", "fine"),
        (".5 mg", "2 mg", "fine"),
    ],
)
def test_swapped_doses(tmp_path, low, high, verdict):
    (tmp_path / "p.toml").write_text(protocol_text(arms={"low": low, "high": high}))
    try:
        found = "warned" if conduct.preview("p.toml").warnings else "fine"
    except RoseError as error:
        found = "refused" if "swapped" in str(error) else error
    assert found == verdict


def test_swapped_doses_are_neither_registered_nor_amended_in(new_trial, trial):
    swapped = {"low": "500 mg", "high": "100 mg"}
    with pytest.raises(RoseError, match="swapped"):
        new_trial(arms=swapped)
    trial.refuses("swapped", "amend", arms=swapped)


@both_databases
def test_a_typo_at_randomization_is_corrected_and_the_allocation_stays(new_trial):
    trial = new_trial(randomization={"strata": {"ecog": ["0", "1"]}})
    arm = trial.randomize("P1OO", strata={"ecog": "0"}).arm
    trial.correct("P1OO", values={"patient": "P100", "stratum.ECOG": "1"}, reason="Typos")
    (listed,) = trial.patients(closed=True)
    assert (listed.patient, listed.arm) == ("P100", arm)
    assert (listed.strata, listed.strata_as_randomized) == ({"ecog": "1"}, {"ecog": "0"})
    assert "1 patient had a stratum corrected" in trial.html("status")
    assert trial.head()
    trial.refuses("Unknown ecog value", "correct", "P100", values={"stratum.ecog": "2"}, reason="x")
    trial.refuses(
        "allocation cannot", "correct", "P100", values={"cohort": "expansion"}, reason="x"
    )
    trial.correct("P100", values={"stratum.ecog": "0"}, reason="It was right")
    assert "stratum corrected" not in trial.html("status")


@both_databases
def test_a_randomization_out_of_order_or_before_the_start_warns(new_trial):
    trial = new_trial(trial={"id": "T", "title": "Made up", "start": "2025-02-01"})
    assert "before the trial's start" in trial.randomize("A", date="2025-01-31").warnings[0]
    assert (
        trial.randomize("B", date=MARCH).warnings == trial.randomize("C", date=MARCH).warnings == ()
    )
    assert "before an earlier randomization" in trial.randomize("D", date="2025-03-09").warnings[0]
    assert trial.enroll("E", arm="low", date="2025-03-09").warnings == ()


@both_databases
def test_only_whoever_randomized_a_patient_is_told_the_dose_again(trial, rose):
    told = trial.randomize("P")
    trial.refuses(rf"you randomized them to the {told.arm} dose \({told.dose}\)", "randomize", "P")
    refusal = rose(f"randomize T P --user other --db '{trial.location}'", code=1).stderr
    assert ("someone else" in refusal, told.dose in refusal) == (True, False)


def test_an_early_ne_stays_pending(new_trial):
    trial = new_trial(endpoint={"window_days": 90})
    trial.add("NE NE NE NE", assessed="2025-04-09").add("NE", assessed="2025-04-10")  # Days 89, 90
    trial.outcome("L2", response="PR", date="2025-05-01")
    trial.outcome("L3", response="NE", date="2025-05-01")
    trial.withdraw("L4", reason="Moved", date="2025-04-09")
    assert list(trial.outcomes().values()) == ["pending", "responder", *["not-evaluable"] * 3]


# The upper end of the exact interval is 0.128 for 0/27, 0.190 for 1/27 and 0.243 for 2/27.
@pytest.mark.parametrize(("low", "high", "said"), [(0, 0, True), (1, 1, True), (2, 0, False)])
def test_page_one_says_when_neither_dose_works(new_trial, low, high, said):
    trial = new_trial(design=fixed((27, 27, 0.0651))).add(responses(low, 27), responses(high, 27))
    assert trial.look().recommendation == "select-low"
    assert ("Neither dose shows the activity that the design assumed" in page_one(trial)) == said


def test_a_trial_on_plan_is_not_blamed_for_its_designs_shortfall(new_trial, ask):
    kept, left = (new_trial(design=TWO_LOOKS).add(responses(3, 14), responses(4, 14)) for _ in "ab")
    kept.look("interim")
    assert "Warnings" not in page_one(kept, "interim")
    assert "as it was locked, falls short" in ask(kept, "analyze T interim").stdout
    left.look("final", reason="Closed early")
    assert "Because the trial left its plan" in page_one(left)
