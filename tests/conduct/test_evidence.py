"""Events, confirmation, safety, measures and time to event. Figures are worked out by hand."""

from datetime import date, timedelta
from math import exp, log, sqrt

import pytest

from rose_monitor.analysis.evidence.time_to_event import kaplan_meier
from rose_monitor.patients.durations import Duration
from tests.support.postgres import both_databases
from tests.support.protocols import MEASURES, TOXICITY, TWO_LOOKS, fixed
from tests.support.trial import kinds, responses

ONE_EACH = fixed((1, 1, 0))
EVENTS = {"dose": "first-dose", "end": "treatment-end", "therapy": "new-therapy", "death": "death"}


def day(number):
    """Days since 10 January 2025, when every patient is enrolled."""
    return date(2025, 1, 10) + timedelta(int(number))


def tell(trial, patient, story, arm="low"):
    """A story such as "PR 30, therapy 40": what happened, and on which day."""
    trial.enroll(patient, arm=arm, date=day(0))
    for what, number in map(str.split, filter(None, story.split(", "))):
        if what in EVENTS:
            trial.event(patient, EVENTS[what], date=day(number))
        elif what == "left":
            trial.withdraw(patient, reason="Moved", date=day(number))
        else:
            trial.outcome(patient, response=what, date=day(number))


def outcomes(trial, stories):
    for place, story in enumerate(stories):
        tell(trial, f"P{place}", story)
    listed = trial.patients(closed=True)
    return {story: (e.outcome, e.response) for story, e in zip(stories, listed, strict=True)}


def test_death_and_new_therapy(new_trial):
    table = {
        "death 20": ("non-responder", None),
        "NE 10, death 20": ("non-responder", "NE"),
        "SD 10, death 20": ("non-responder", "SD"),
        "left 10, death 20": ("non-responder", None),
        "PR 10, death 20": ("responder", "PR"),
        "therapy 20": ("not-evaluable", None),
        "therapy 20, PR 21": ("not-evaluable", None),
        "therapy 20, PR 20": ("responder", "PR"),
        "SD 10, therapy 20, CR 30": ("non-responder", "SD"),
        "SD 10, end 20": ("pending", "SD"),
    }
    assert outcomes(new_trial(endpoint={"window_days": 90}), table) == table


def test_early_deaths_are_not_excluded(new_trial):
    trial = new_trial(design=fixed((6, 6, 0.1)), analysis={"not_evaluable": "exclude"})
    trial.add(responses(2, 6), "PR PR PD - - -")
    for patient in ("H4", "H5", "H6"):
        trial.event(patient, "death", date=day(20), cause="Pneumonitis")
    look = trial.look()
    assert (look.high.responders, look.high.analysed, look.recommendation) == (2, 6, "select-low")
    assert look.evidence.safety.high.deaths == 3


def test_confirmation(new_trial):
    table = {
        "PR 30": ("pending", "SD"),
        "PR 30, PR 57": ("pending", "SD"),
        "PR 30, PR 58": ("responder", "PR"),
        "PR 30, PR 44, PR 58": ("responder", "PR"),
        "CR 30, CR 58": ("responder", "CR"),
        "CR 30, PR 58": ("responder", "PR"),
        "PR 30, CR 58": ("responder", "PR"),
        "PR 30, CR 58, CR 86": ("responder", "CR"),
        "PR 30, SD 44, PR 58": ("responder", "PR"),
        "PR 30, NE 58": ("pending", "SD"),
        "PR 30, SD 58": ("non-responder", "SD"),
        "PR 30, PD 44, PR 58": ("non-responder", "SD"),
        "PR 30, therapy 44, PR 58": ("non-responder", "SD"),
        "PR 30, left 44": ("non-responder", "SD"),
        "PR 30, death 44": ("non-responder", "SD"),
        "PR 30, PR 58, PD 90": ("responder", "PR"),
        "yes 30": ("responder", "yes"),
    }
    assert outcomes(new_trial(endpoint={"confirm_days": 28}), table) == table


def test_a_response_that_is_already_confirmed_and_one_that_has_no_date(new_trial):
    trial = new_trial(endpoint={"confirm_days": 28}).add("- -")
    trial.outcome("L1", response="CR", date=day(30), confirmed=True)
    assert "--confirmed" in trial.outcome("L2", response="PR").warnings[0]
    assert trial.outcomes() == {"L1": "responder", "L2": "pending"}
    trial.refuses("needs no confirming", "outcome", "L2", response="SD", confirmed=True)
    trial.correct("L1", values={"confirmed": "no"}, reason="x")
    trial.correct("L2", values={"confirmed": "yes"}, reason="x")
    assert trial.outcomes() == {"L1": "pending", "L2": "responder"}


def test_a_confirmation_after_the_cutoff_leaves_the_patient_pending(new_trial):
    trial = new_trial(design=ONE_EACH, endpoint={"confirm_days": 28}).add("PD", "PD")
    tell(trial, "P", "PR 59, PR 90")
    look = trial.look(cutoff=day(89), reason="x")
    assert (look.low.pending, "unconfirmed" in kinds(look)) == (1, True)


@both_databases
def test_an_event_is_recorded_once_and_mended_by_correction(trial):
    tell(trial, "P", "dose 5, SD 30, death 60")
    assert not trial.event("P", "death", date=day(60)).changed
    assert trial.event("P", "death", date=day(60), cause="Sepsis").changed
    trial.refuses("already has death", "event", "P", "death", date=day(61))
    trial.refuses("Unknown kind", "event", "P", "birth", date=day(1))
    trial.refuses("before a first dose", "event", "P", "treatment-end", date=day(4))
    trial.refuses("death .* before a new therapy", "event", "P", "new-therapy", date=day(61))
    trial.refuses("death .* before an assessment", "outcome", "P", response="PR", date=day(61))
    trial.refuses("death .* before an adverse", "adverse", "P", term="Rash", grade=1, date=day(61))
    trial.refuses(
        "before enrollment", "correct", "P", values={"first_dose_date": "2024"}, reason="x"
    )
    trial.refuses("received none", "correct", "P", values={"received": "none"}, reason="x")
    trial.correct("P", values={"death_date": "2025-04"}, reason="Registry")
    assert trial.audit(closed=True)[-2].new == {
        "patient": "P",
        "event": "death",
        "cause": "Sepsis",
        "date": "2025-04",
    }
    trial.correct("P", values={"death_date": ""}, reason="Another patient")
    assert trial.status(closed=True).safety.low.deaths == 0


@both_databases
def test_an_adverse_event_is_updated_corrected_and_voided(trial):
    trial.add("-")
    rash = {"term": "Rash", "date": day(10)}
    trial.adverse("L1", **rash, grade=1, related="possibly", serious="no")
    assert not trial.adverse("L1", term="RASH", date=day(10), grade="1").changed
    assert trial.adverse("L1", **rash, grade=3).changed
    for change in (
        {"grade": 2},
        {"serious": "yes"},
        {"related": "unlikely"},
        {"related": "unknown"},
    ):
        trial.refuses("give --reason", "adverse", "L1", **rash, **change)
    for bad in (
        {"grade": 0},
        {"grade": 6},
        {"grade": "SEVERE"},
        {"related": "maybe"},
        {"action": "x"},
    ):
        trial.refuses("Unknown", "adverse", "L1", **rash, **bad, reason="x")
    trial.refuses("needs a grade", "adverse", "L1", term="Cough", date=day(1))
    trial.refuses("date is needed", "adverse", "L1", term="Cough", grade=1)
    trial.refuses("needs a term", "adverse", "L1", term=" ", grade=1, date=day(1))
    trial.refuses("Give --reason", "adverse", "L1", **rash, void=True)
    trial.refuses(
        "Their adverse events: Rash",
        "adverse",
        "L1",
        term="Rash",
        date=day(9),
        void=True,
        reason="x",
    )
    assert trial.status(closed=True).safety.low.related_grade_3_plus == 1
    trial.adverse("L1", **rash, related="remote", reason="Reassessed")
    assert trial.status(closed=True).safety.low.related_grade_3_plus == 0
    assert "no death is recorded" in trial.adverse("L1", **rash, grade=5).warnings[0]
    trial.adverse("L1", **rash, void=True, reason="Another patient's")
    assert trial.status(closed=True).safety.terms == ()


def test_safety_counts_patients_by_the_dose_received_up_to_the_cutoff(new_trial, rose):
    trial = new_trial(design=ONE_EACH).add("PD PD PD PD", "PD PD -")
    trial.correct("L4", values={"received": "high"}, reason="x")
    trial.correct("H2", values={"received": "none"}, reason="x")
    trial.event("L2", "first-dose", date=day(5))
    trial.event("H3", "first-dose", date=day(101))
    for patient, term, grade, onset, details in [
        ("L1", "Rash", 1, day(0), {"related": "yes"}),
        ("L1", "rash", 3, day(20), {"related": "no", "action": "interrupted"}),
        ("L1", "Cough", 4, day(101), {"serious": "yes"}),  # After the cut-off
        ("L2", "Rash", 4, day(4), {}),  # Before the first dose
        ("L2", "Cough", 3, "2025-01", {}),  # Perhaps after it
        ("L3", "Cough", 3, "2024", {}),
        ("L4", "Rash", 2, day(9), {"related": "yes", "serious": "yes", "action": "discontinued"}),
        ("H2", "Rash", 3, day(9), {}),
    ]:
        trial.adverse(patient, term=term, grade=grade, date=onset, **details)
    safety = rose(f"analyze T final --cutoff {day(100)} --reason x --json --db '{trial.location}'")[
        "safety"
    ]
    assert list(safety["low"].values()) == [3, 2, 2, 1, 0, 1, 0, 0, 0]
    assert list(safety["high"].values()) == [2, 1, 0, 0, 1, 0, 0, 1, 0]
    assert safety["terms"] == [
        {"term": "Rash", "low": 1, "high": 1},
        {"term": "Cough", "low": 1, "high": 0},
    ]
    assert safety["worst_grades"][0] == {
        "term": "Rash",
        "low": [0, 0, 1, 0, 0],
        "high": [0, 1, 0, 0, 0],
    }
    assert (safety["events_of_unknown_relation"], safety["events_before_first_dose"]) == (1, 3)
    today = rose(f"status T --closed --json --db '{trial.location}'")["safety"]
    assert (today["low"]["serious"], today["high"]["treated"]) == (1, 3)
    assert "safety" not in rose(f"status T --json --db '{trial.location}'")


@pytest.mark.parametrize(
    ("rule", "toxic"),
    [
        ({"min_grade": 3}, "L1 L2 L3"),
        ({"min_grade": 3, "related": True}, "L1 L3"),
        ({"serious": True}, "L2"),
        ({"terms": ["RASH"]}, "L1 L4"),
        ({"within_days": 28}, "L1 L2 L4"),
    ],
)
def test_toxicity_is_derived_with_every_treated_patient_in_its_denominator(new_trial, rule, toxic):
    trial = new_trial(design=fixed((20, 1, 0)), toxicity=TOXICITY | {"events": rule})
    trial.load(
        "patient,arm,enrolled,response,response_date\n"
        + "".join(
            f"{p},{arm},{day(0)},PD,{day(60)}\n"
            for p, arm in [("H1", "high"), *((f"L{n}", "low") for n in range(1, 21))]
        )
    )
    trial.adverse("L1", term="Rash", grade=3, date=day(28), related="yes")
    trial.adverse("L2", term="Fall", grade=4, date=day(1), related="no", serious="yes")
    trial.adverse("L3", term="Cough", grade=3, date=day(29))
    trial.adverse("L4", term="Rash", grade=2, date=day(1))
    look = trial.look()
    assert [each.id for each in look.members if each.toxicity] == toxic.split()
    assert (look.toxicity.low.known, look.toxicity.low.too_toxic) == (20, False)
    trial.refuses("derives toxicity", "outcome", "L5", toxicity="yes")


@pytest.mark.parametrize(("cutoff", "known"), [(27, 1), (28, 3)])
def test_no_toxicity_is_known_only_once_its_window_has_passed(new_trial, cutoff, known):
    trial = new_trial(design=ONE_EACH, toxicity=TOXICITY | {"events": {"within_days": 28}})
    for patient, story, arm in (
        ("A", "PD 20", "low"),
        ("B", "PD 20", "low"),
        ("C", "PD 20", "high"),
        ("D", "dose 1, PD 20", "low"),
        ("E", "PD 20", "low"),
    ):
        tell(trial, patient, story, arm)
    trial.adverse("A", term="Rash", grade=1, date=day(2))
    assert trial.look(cutoff=day(cutoff)).toxicity.low.known == known


@both_databases
def test_measures(new_trial, rose):
    trial = new_trial(design=ONE_EACH, measures=MEASURES).add("PD PD PD PD", "PD")
    for patient, age, sex in (
        ("L1", "50", "f"),
        ("L2", "61.0", "F"),
        ("L3", 70, "M"),
        ("L4", 80, "F"),
    ):
        trial.measure(patient, {"AGE": age, "sex": sex})
    for number, auc in ((10, 100), (50, 300), (101, 900)):
        trial.measure("L1", {"auc": auc, "bothered": number == 50}, date=day(number))
    trial.correct("L2", values={"received": "high"}, reason="x")
    trial.measure("L2", {"auc": "1.5e3"}, date=day(10))
    assert not trial.measure("L2", {"age": 61}).changed
    for bad in (
        {"age": "old"},
        {"age": "nan"},
        {"age": "1,5"},
        {"age": "1e99"},
        {"sex": "X"},
        {"height": 1},
    ):
        trial.refuses("not a number|Unknown|no measure", "measure", "H1", {"auc": 1, **bad})
    trial.refuses("give --reason", "measure", "L1", {"age": 51})
    trial.refuses(
        "has values: sex",
        "amend",
        measures=[MEASURES[0], MEASURES[1] | {"levels": ["F", "X"]}, *MEASURES[2:]],
    )
    found = rose(f"analyze T final --cutoff {day(100)} --json --db '{trial.location}'")["measures"]
    age = found["age"]["low"]
    assert (age["known"], age["median"], age["quartiles"], age["range"]) == (
        4,
        65.5,
        [58.25, 72.5],
        [50, 80],
    )
    assert (found["age"]["high"]["known"], found["age"]["high"]["median"]) == (0, None)
    assert found["sex"]["low"]["counts"] == {"F": 3, "M": 1}
    assert found["bothered"]["low"]["counts"] == {"yes": 1, "no": 0}
    assert (found["auc"]["low"]["median"], found["auc"]["high"]["median"]) == (300, 1500)
    trial.measure("L1", {"age": ""}, reason="Another patient's")
    assert trial.analyze("final").changed_patients == ("L1",)
    assert trial.head()


def test_time_to_event(new_trial):
    stories = {
        "PD 30": (31, True),
        "SD 30, death 50": (51, True),
        "PR 30, PD 60, death 70": (61, True),
        "SD 30, SD 80, NE 99": (81, False),
        "SD 40, therapy 45, PD 50": (41, False),
        "therapy 10, death 20": (1, False),
        "CR 20, PR 90": (91, False),
    }
    trial = new_trial(design=ONE_EACH).add(high="PD")
    for place, story in enumerate(stories):
        tell(trial, f"P{place}", story)
    trial.enroll("Undated", arm="low")
    trial.outcome("Undated", response="PR")
    evidence = trial.look().evidence
    curve, lasting = evidence.progression_free.low, evidence.duration_of_response.low
    assert [(step.day, bool(step.events)) for step in curve.steps] == sorted(stories.values())
    # 5/6 at day 31, then 3/4 of that at day 51, then 2/3 of that, or 5/12, at day 61.
    assert (curve.patients, curve.events, curve.median_days, curve.left_out) == (7, 3, 61, 1)
    assert [(step.day, step.events) for step in lasting.steps] == [(31, 1), (71, 0)]
    assert (lasting.median_days, lasting.left_out) == (31, 1)
    assert evidence.best_response["low"] == {"CR": 1, "PR": 2, "SD": 3, "PD": 1}


def test_a_median_on_one_half_exactly_and_a_log_log_interval():
    # In floating point, the product of the first 12 of these factors is just over one half.
    curve = kaplan_meier([Duration(days, True) for days in range(1, 25)])
    assert curve.median_days == 12
    spread = 1.959964 * sqrt(1 / 12 - 1 / 24) / log(2)  # Greenwood's sum telescopes.
    assert curve.steps[11].interval == pytest.approx((0.5 ** exp(spread), 0.5 ** exp(-spread)))
    assert (curve.at_risk(12), curve.steps[-1].interval) == (13, None)
    assert kaplan_meier([Duration(5, False), None]).median_days is None


@both_databases
def test_an_update_is_frozen_repeatable_and_recommends_nothing_new(new_trial, rose):
    trial = new_trial(design=fixed((2, 2, 0.1))).add("SD SD", "PR SD")
    trial.refuses("follows the final look", "analyze", "update")
    assert trial.look(cutoff=day(60)).recommendation == "select-high"
    for patient in ("L1", "L2"):
        trial.outcome(patient, response="PR", date=day(100))
    trial.refuses("last cut-off was", "analyze", "update", cutoff=day(59))
    line = f"analyze T update --json --db '{trial.location}'"
    first = rose(f"{line} --cutoff {day(100)}")
    assert (first["low"]["responders"], first["recommendation"]) == (2, "select-high")
    trial.outcome("L1", response="PD", date=day(150))
    trial.correct("L2", void=True, date=day(100), reason="Misread")
    assert rose(f"{line} --cutoff {day(100)}") == first | {"data_changed": True}
    assert rose(f"{line} --redo --reason Misread")["low"]["responders"] == 1
    assert rose(line)["duration_of_response"]["low"] == {
        "patients": 1,
        "events": 1,
        "median_days": 51,
        "median": {"days": 51, "interval": [None, None]},
        "median_follow_up_days": None,
    }
    assert (len(trial.status().updates), trial.look().low.responders) == (2, 0)
    assert "update" in trial.retract("look", reason="Too soon").retracted
    assert trial.status().updates == (day(100),)
    assert trial.head()


@pytest.mark.parametrize(("low", "high", "adjusted"), [(4, 7, 0.3578), (6, 5, 0.2977)])
def test_the_selected_doses_adjusted_rate(new_trial, low, high, adjusted):
    # From a separate implementation, for 7/27 against 11/27, and for 9/27 against 9/27.
    trial = new_trial(design=TWO_LOOKS).add(responses(3, 14), responses(4, 14))
    assert trial.look("interim").adjusted_rate is None
    look = trial.add(responses(low, 13), responses(high, 13)).look()
    assert look.adjusted_rate == pytest.approx(adjusted, abs=5e-5)
    assert f"rate is {adjusted:.1%}" in trial.html("final", closed=True)


def test_no_rate_is_adjusted_where_toxicity_chose_the_dose(new_trial):
    trial = new_trial(design=fixed((5, 5, 0.1)), toxicity=TOXICITY).add("PD " * 5, "PR! " * 5)
    assert (trial.look().recommendation, trial.look().adjusted_rate) == ("select-low", None)


@both_databases
def test_the_open_audit_trail_names_no_event_and_no_value(new_trial):
    trial = new_trial(measures=MEASURES).add("PD")
    trial.adverse("L1", term="Rash", grade=3, date=day(3))
    trial.measure("L1", {"auc": 4321})
    trial.event("L1", "death", date=day(70), cause="Sepsis")
    shown, full = (
        str([(e.subject, e.new) for e in trial.audit(closed=c)[-4:]]) for c in (False, True)
    )
    for secret in ("Rash", "4321", "Sepsis", "death", "L1"):
        assert (secret in shown, secret in full) == (False, True)
