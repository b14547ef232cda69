"""The exposure and safety figures of twelve made-up patients.

The expected values come from a separate script that laid the same table out day by day, with
lifelines 0.30.3 for the Kaplan-Meier estimates and statsmodels 0.15.0 for Newcombe's
interval.
"""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from rose_monitor.analysis.evidence.adverse_events import Events
from rose_monitor.analysis.evidence.deaths import timing_of_death
from rose_monitor.analysis.evidence.labs import Shift, Shifts
from rose_monitor.analysis.evidence.profiles import profiles
from rose_monitor.analysis.evidence.safety import safety_by_dose
from rose_monitor.analysis.evidence.tolerability import tolerability
from rose_monitor.analysis.evidence.unrecorded import unrecorded
from rose_monitor.analysis.evidence.watched import path
from rose_monitor.analysis.watching.counts import watch_counts
from rose_monitor.arms import PerArm
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.dose import Dose
from rose_monitor.patients.kinds.milestone import Milestone
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import EventRule
from rose_monitor.wording.evidence import adverse_events as text
from rose_monitor.wording.evidence.findings import deaths_finding
from rose_monitor.wording.evidence.tolerability import tolerability_table
from tests.support.protocols import TOXICITY, of_doses

START, CUTOFF = date(2025, 1, 1), date(2025, 7, 19)
ILD = {"id": "ild", "name": "Lung disease", "events": {"terms": ["Pneumonitis"]}, "at": 3}
CLASSES = {"Nausea": "Gut", "Diarrhoea": "Gut", "Pneumonitis": "Lung"}
# The arm and days after START of the first dose. Then, with that as day 1: the end of treatment,
# the death, each (first day, last day, mg), and each (term, onset, end, grade, related).
COURSES = [
    ("low", 0, None, None, [(1, 200, 100)], [("Nausea", 5, 32, 1, True)]),
    ("low", 5, 60, 90, [(1, 60, 100)], [("Nausea", 5, 31, 2, None), ("Rash", 40, None, 1, False)]),
    ("low", 20, 120, 151, [(1, 29, 100), (37, 120, 100)], [("Diarrhoea", 29, 35, 3, True)]),
    ("low", 30, 20, None, [(1, 20, 100)], [("Rash", 51, 60, 3, False)]),
    ("low", 60, None, None, [(1, 95, 100), (96, 140, 50)], [("Pneumonitis", 95, 130, 2, True)]),
    ("low", 150, None, None, [(1, 50, 100)], []),
    ("high", 0, 45, 45, [(1, 10, 200), (11, 45, 100)], [("Pneumonitis", 10, 45, 5, True)]),
    ("high", 8, None, None, [(1, 20, 200), (21, 60, 100), (61, 192, 200)],
     [("Nausea", 2, 9, 2, True), ("Nausea", 20, 30, 3, False), ("Diarrhoea", 3, None, 2, True)]),
    ("high", 25, 100, None, [(1, 85, 200), (95, 100, 200)], [("Pneumonitis", 85, None, 3, True)]),
    ("high", 40, 150, None, [(1, 150, 200)], [("Diarrhoea", 7, 12, 1, True)]),
    ("high", 70, None, None, [(1, 40, 200), (48, 130, 100)], [("Pneumonitis", 40, 70, 2, None)]),
    ("high", 170, None, None, [(1, 30, 200)], [("Nausea", 10, None, 1, True)]),
]  # fmt: skip


def made_up(number, arm, offset, ended, died, doses, events):
    def on(day):
        return day and When(START + timedelta(offset + day - 1), True)

    days = {"first-dose": 1, "treatment-end": ended, "death": died}
    return Patient(
        number,
        f"P{number}",
        arm,
        on(1),
        milestones=tuple(Milestone(kind, on(day)) for kind, day in days.items() if day),
        doses=tuple(Dose(n, on(a), str(mg), end=on(b)) for n, (a, b, mg) in enumerate(doses)),
        adverse_events=tuple(
            AdverseEvent(
                n, term, on(a), grade, grade > 3, related, "none", CLASSES.get(term), on(b)
            )
            for n, (term, a, b, grade, related) in enumerate(events)
        ),
    )


PATIENTS = [made_up(number, *each) for number, each in enumerate(COURSES, 1)]


@pytest.fixture
def protocol(new_trial):
    return new_trial(dosing={"amounts": [100, 200], "unit": "mg"}, watch=[ILD]).registered.protocol


def cells(table):
    return {label.strip(): "; ".join(rest) for label, *rest in table.rows}


def test_dosing(protocol):
    found, gaps = tolerability(protocol, PATIENTS, CUTOFF), unrecorded(protocol, PATIENTS)
    shown = cells(tolerability_table(protocol, found, safety_by_dose(protocol, PATIENTS), gaps))
    assert (
        shown.items()
        >= {
            "Days of treatment, median (range)": "90 (20 to 200); 115 (30 to 192)",
            "Dose intensity, median": "100.0%; 90.3%",
            "Below 80%": "0 (0.0%); 2 (33.3%)",
            "Its day, median (range)": "63 (30 to 96); 31 (11 to 86)",
            "Chance by day 90 (95% CI)": "20.0% (3.1% to 79.6%); 77.8% (38.5% to 99.0%)",
            "Day 30": "4/5 (80.0%); 4/6 (66.7%)",
            "Day 90": "3/3 (100.0%); 2/4 (50.0%)",
            "Day 180": "1/1 (100.0%); 1/1 (100.0%)",
        }.items()
    )


def test_organ_classes_count_a_patient_once(protocol):
    events = Events(protocol, PATIENTS, CUTOFF)
    every, related = (cells(text.classes_table(events, related=each)) for each in (False, True))
    assert [every["Gut"], every["Nausea"], related["Nausea"]] == [
        "3 (50.0%); 1 (16.7%); 3 (50.0%); 1 (16.7%)",
        "2 (33.3%); 0 (0.0%); 2 (33.3%); 1 (16.7%)",
        "2 (33.3%); 0 (0.0%); 2 (33.3%); 0 (0.0%)",
    ]
    assert (text.NOT_CODED in every, "Rash" in related) == (True, False)


def test_rates_end_each_patients_time_at_their_first_event(protocol):
    events = Events(protocol, PATIENTS, CUTOFF)
    severe = events.incidence(EventRule(min_grade=3)).values()
    assert [(e.patients, round(e.years * 365.25)) for e in severe] == [(1, 559), (3, 435)]
    early = events.incidence(EventRule(min_grade=3, within_days=9))["low"]
    assert (early.patients, round(early.years * 365.25)) == (0, 6 * 10)
    table = text.rates_table(
        events, safety_by_dose(protocol, PATIENTS), unrecorded(protocol, PATIENTS)
    )
    assert [cells(table)[row] for row in ("Any adverse event", "Lung disease")] == [
        "4 in 0.6; 6.24; 6 in 0.4; 14.23",
        "1 in 1.7; 0.58; 3 in 1.4; 2.12",
    ]


def test_differences(protocol):
    _, contrasts = text.differences(protocol, safety_by_dose(protocol, PATIENTS))
    assert (contrasts[0].key, contrasts[0].difference) == ("Pneumonitis", pytest.approx(1 / 3))
    assert contrasts[0].interval == pytest.approx((-0.171704, 0.674283), abs=1e-6)


def test_an_event_persists_from_its_twenty_eighth_day(protocol):
    table = text.persistent_table(Events(protocol, PATIENTS, CUTOFF))
    assert [cells(table)[row] for row in ("Any such event", "Nausea")] == [
        "3 (50.0%); 2 (33.3%)",
        "1 (16.7%); 0 (0.0%)",
    ]
    assert "2 events with no end" in table.note
    unended = [each for each in PATIENTS if not any(e.end for e in each.adverse_events)]
    assert text.persistent_table(Events(protocol, unended, CUTOFF)) is None


def test_a_watch_by_outcome_and_onset(protocol):
    watch, counts = protocol.watch("ild"), watch_counts(protocol, PATIENTS)["ild"]
    shown = cells(text.watch_table(protocol, watch, counts, PATIENTS))
    assert shown["Day of first onset, median (range)"] == "95 (95 to 95); 40 (10 to 85)"
    outcomes = [shown[row] for row in ("Recovered", "Not known to have ended", "Fatal", "Grade 2")]
    assert outcomes == ["1; 1", "0; 1", "0; 1", "1; 1"]
    assert path(protocol, watch, "high", PATIENTS) == [(2, 1), (5, 2), (5, 3), (6, 3)]


def test_the_thirtieth_day_after_treatment_is_within_thirty_days(protocol):
    timings = [timing_of_death(PATIENTS[place]) for place in (0, 1, 2, 6)]
    assert timings == [None, "soon after", "later", "on treatment"]
    assert "1 of 6 on the low dose, and 1 of 6" in deaths_finding(protocol, PATIENTS)
    assert (
        cells(text.deaths_table(protocol, PATIENTS))["Treatment-related"] == "0 (0.0%); 1 (16.7%)"
    )
    vague = Milestone("death", When(date(2025, 6, 30), True, "2025-06"))
    patient = replace(PATIENTS[2], milestones=(*PATIENTS[2].milestones[:2], vague))
    assert timing_of_death(patient) == "soon after"


def test_a_lab_result_is_worse_only_than_its_own_baseline():
    def worsened(is_graded, *shifts):
        found = (Shift(*each, PerArm([2**n, 0])) for n, each in enumerate(shifts))
        return [low for low, _ in Shifts("ALT", None, is_graded, tuple(found)).worsened().values()]

    places = (
        ("normal", "above"),
        ("above", "above"),
        ("above", "below and above"),
        ("not known", "below"),
    )
    assert worsened(False, *places) == [1, 4 + 8]
    grades = ("grade 3", "grade 3"), ("grade 1", "grade 2"), ("not known", "grade 3")
    assert worsened(True, *grades) == [2 + 4, 4]


def test_who_has_a_profile(protocol):
    def grounds(*alerted):
        return {e.patient.id: e.grounds for e in profiles(protocol, PATIENTS, CUTOFF, alerted)}

    alert = "Alert: Lung disease"
    assert grounds() == {
        "P2": ("Died",),
        "P3": ("Died",),
        "P7": ("Died", "Serious event", alert),
        "P9": (alert,),
        "P11": (alert,),
    }
    assert grounds(("ild", "low"))["P5"] == (alert,)


@pytest.mark.slow
@pytest.mark.parametrize("doses", [2, 4])
def test_a_shell_has_every_section(new_trial, doses):
    dosing = {"amounts": [120, 240, 480, 960][-doses:], "unit": "mg", "every_days": 21}
    trial = new_trial(**of_doses(doses, (20, 0.1)), dosing=dosing, watch=[ILD], toxicity=TOXICITY)
    page = trial.html("final", shell=True)
    for wanted in (
        "on their full dose",
        "Rates for each patient-year",
        "Deaths among treated",
        "against its boundary",
        "differences between doses",
        "by organ class and term",
        "lasted 28 days",
        "eDISH",
        "from baseline to worst",
    ):
        assert wanted in page
