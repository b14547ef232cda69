"""An event's grades, end, outcome and actions, and which events count. All data are made up."""

from datetime import date

import pytest

from rose_monitor.conduct.transactions import current
from rose_monitor.patients.cutoff import at_cutoff
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from tests.support.protocols import TOXICITY

SEVERE = TOXICITY | {"events": {"min_grade": 3, "related": True}}
ONSET = "2025-02-01"


@pytest.fixture
def start(new_trial):
    """H1 to H3 and L1 are enrolled on 10 January, and first dosed on the 15th."""

    def start(**tables):
        trial = new_trial(toxicity=SEVERE, **tables)
        rows = (f"{each},{'low' if each == 'L1' else 'high'}" for each in ("L1", "H1", "H2", "H3"))
        dated = (f"{row},2025-01-10,2025-01-15,SD,2025-01-30" for row in rows)
        header = "patient,arm,enrolled,dosed,response,response_date"
        trial.load("\n".join([header, *dated]), map=["first_dose_date=dosed"])
        return trial

    return start


def events(trial, text, **options):
    return trial.load(text, adverse_events=True, **options)


def stored(trial, patient="H1", cutoff=None):
    patients = current(trial.db, "T").patients
    patients = at_cutoff(patients, date.fromisoformat(cutoff)) if cutoff else patients
    return next(each for each in patients if each.id == patient).adverse_events


def high(trial):
    return trial.status(closed=True).safety.high


def warnings_of_a_look(trial, **arguments):
    return " ".join(trial.analyze("final", reason="A test", **arguments).warnings)


def rash(trial, **said):
    return trial.adverse("H1", term="Rash", date=ONSET, **said)


def test_an_event_counts_at_the_worst_grade_reached_by_the_cut_off(start):
    trial = start()
    rash(trial, grade=1)
    rash(trial, grade=3, on="2025-03-01")
    rash(trial, grade=2, on="2025-04-01")
    days = "2025-02-28", "2025-03-01", "2025-05-01"
    assert [stored(trial, cutoff=day)[0].grade for day in days] == [1, 3, 3]
    assert trial.look(cutoff=days[0], reason="Early").toxicity.high.toxicities == 0
    trial.refuses("another grade", "adverse", "H1", term="Rash", date=ONSET, grade=2, on=days[1])
    rash(trial, grade=2, on=days[1], reason="Misread")
    assert stored(trial)[0].grade == 2
    assert not trial.analyze("final").changed_patients


@pytest.mark.parametrize("way", ["by hand", "two files", "two rows"])
def test_grade_5_counts_no_earlier_than_the_death(start, way):
    trial, header = start(), "patient,term,grade,onset,outcome\n"
    mild, fatal = f"H1,Rash,2,{ONSET},\n", f"H1,Rash,5,{ONSET},Fatal\n"
    if way == "by hand":
        rash(trial, grade=2), rash(trial, grade=5, outcome="fatal")
    for rows in {"by hand": [], "two files": [mild, fatal], "two rows": [mild + fatal]}[way]:
        events(trial, header + rows)
    trial.event("H1", "death", date="2025-08-01")
    before, after = (stored(trial, cutoff=day)[0] for day in ("2025-07-31", "2025-08-01"))
    assert (before.grade, before.outcome, after.grade, after.outcome) == (2, None, 5, "fatal")


def test_an_event_that_was_only_ever_grade_5_is_ungraded_until_the_death(start):
    trial = start()
    rash(trial, grade=5)
    trial.event("H1", "death", date="2025-08-01")
    assert "No grade is known for 1 adverse event (H1)" in warnings_of_a_look(
        trial, cutoff="2025-03-01"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("onset", "end", "initial", "counts"),
    [
        ("", "2025-01-14", "", False),
        ("2025-01", "2025-01-14", "", False),
        ("2025-01", "2025-01-15", "", True),
        ("2025-01-12", "", "", False),
        ("2025-01-12", "", "3", False),
        ("2025-01-12", "", "1", True),
        ("2025-01-12", "2025-01-13", "1", False),
    ],
)
def test_an_event_around_the_first_dose(start, onset, end, initial, counts):
    trial = start()
    row = f"H1,Anaemia,3,{onset},{end},{initial}"
    result = events(trial, f"USUBJID,AEDECOD,AETOXGR,AESTDTC,AEENDTC,AEITOXGR\n{row}")
    assert (high(trial).grade_3_plus, result.adverse_events.before_first_dose) == (
        counts,
        not counts,
    )


@pytest.mark.parametrize(("rose_on", "counts"), [("2025-01-14", 0), ("2025-01-15", 1)])
def test_an_earlier_event_counts_if_it_worsened_on_treatment(start, rose_on, counts):
    trial = start()
    for grade, on in ((1, None), (3, rose_on)):
        trial.adverse("H1", term="Anaemia", date="2025-01-11", grade=grade, on=on)
    assert high(trial).grade_3_plus == counts


@pytest.mark.slow
@pytest.mark.parametrize("files", [["1", "3"], ["1 3"], ["5"], ["1", "3", "4"]], ids=str)
def test_an_earlier_event_counts_if_the_files_show_it_getting_worse(start, files):
    trial = start()
    for grades in files:
        rows = (f"H1,Anaemia,{each},2025-01-11" for each in grades.split())
        events(trial, "\n".join(["patient,term,grade,onset", *rows]))
    assert high(trial).grade_3_plus == 1


@pytest.mark.parametrize("way", ["by hand", "by file"])
def test_an_undated_rise_keeps_the_grades_that_were_dated(start, way):
    trial = start()
    for grade, on in ((1, None), (3, "2025-03-01"), *[(4, None)] * (way == "by hand")):
        trial.adverse("H1", term="Anaemia", date="2025-01-11", grade=grade, on=on)
    events(trial, "patient,term,grade,onset\nH1,Anaemia,4,2025-01-11")
    assert list(map(str, stored(trial)[0].gradings)) == ["1", "4 from 2025-03-01"]
    assert high(trial).grade_3_plus == 1


ENDED, GOING_ON = "H1,Rash,1,2025-01,2025-01-05,Resolved\n", "H1,Rash,3,2025-01,,Not resolved\n"


@pytest.mark.parametrize("files", [[ENDED + GOING_ON], [GOING_ON + ENDED], [ENDED, GOING_ON]])
def test_an_event_that_goes_on_does_not_keep_an_old_end(start, files):
    trial = start()
    for rows in files:
        events(trial, f"patient,term,grade,onset,end,outcome\n{rows}", reason="Sent again")
    (event,) = stored(trial)
    assert (event.end, event.outcome, high(trial).grade_3_plus) == (None, "ongoing", 1)


@pytest.mark.parametrize(("end", "as_of"), [("", "2025-03-01"), ("2025-03-01", None)])
def test_an_undated_event_is_placed_by_a_later_import(start, end, as_of):
    trial, text = start(), "patient,term,grade,onset,end\nH1,Rash,3,,"
    events(trial, text)
    trial.refuses("undated records", "analyze", "final", cutoff="2025-04-01", reason="A test")
    events(trial, text + end, as_of=as_of)
    assert trial.look(cutoff="2025-04-01", reason="A test").toxicity.high.toxicities == 1


def test_a_file_can_take_back_that_an_event_was_fatal(start):
    trial, text = start(), f"patient,term,grade,onset,AESDTH\nH1,Sepsis,4,{ONSET},"
    events(trial, text + "Y")
    (change,) = events(trial, text + "N", reason="A slip").changes
    assert (change.old, stored(trial)[0].outcome) == ("fatal", None)


def test_a_look_of_edition_2_is_not_said_to_have_changed_or_to_lack_a_death(start, monkeypatch):
    trial = start()
    rash(trial, grade=5)
    trial.event("H1", "death", date="2025-07-01")
    with monkeypatch.context() as released:
        released.setattr("rose_monitor.conduct.looks.requests.EDITION", 2)
        released.setattr(ADVERSE_EVENTS, "until", lambda record, *_: record)
        trial.analyze("final", cutoff="2025-05-01", reason="A test")
    look = trial.analyze("final")
    assert (look.analysis.toxicity.high.toxicities, look.changed_patients) == (1, ())
    assert "counts here as fatal for H1" in " ".join(look.warnings)
    assert "no death is recorded" not in " ".join(look.warnings)
    assert trial.head()


LATE = """patient,term,grade,onset,serious
H1,Sepsis,4,2025-03-31,yes
H2,Sepsis,4,2025-04-01,yes
H3,Sepsis,4,2025-03,no
"""


def end_treatment(trial):
    for patient in ("H1", "H2", "H3"):
        trial.event(patient, "treatment-end", date="2025-03-01")


def test_events_after_follow_up_are_counted_apart_and_still_listed(start):
    trial = start(safety={"follow_days": 30})
    end_treatment(trial)
    assert "counted apart (H2)" in " ".join(events(trial, LATE).warnings)
    found = trial.look(reason="A test")
    safety = found.evidence.safety
    assert (found.toxicity.high.toxicities, safety.high.any, safety.high.serious) == (2, 2, 1)
    assert (safety.events_after_follow_up, safety.events_before_first_dose) == (1, 0)
    assert "Sepsis (after follow-up, not counted)" in trial.html("final", closed=True)


def test_with_no_follow_days_they_count_and_only_closed_readers_learn_whose(start):
    trial = start()
    end_treatment(trial)
    assert "30 days after treatment ended (H2)" in " ".join(events(trial, LATE).warnings)
    assert "are counted for H2, since the protocol sets no" in warnings_of_a_look(trial)
    assert high(trial).any == 3
    assert ["H2" in trial.html("final", closed=closed) for closed in (True, False)] == [True, False]
    assert "H2" not in trial.html("status")


@pytest.mark.parametrize(
    ("related", "effect"), [("no", "No grades that"), ("yes", "Their grades could change")]
)
def test_ungraded_events_count_as_events_and_meet_no_grade(start, related, effect):
    """On responses the high dose wins, and 3 toxicities in 3 would put it out."""
    trial = start()
    trial.outcome("H1", response="PR", date="2025-03-01")
    rows = "".join(f"{each},Sepsis,,{ONSET},Y,{related}\n" for each in ("H1", "H2", "H3"))
    events(trial, f"patient,term,grade,onset,serious,related\n{rows}")
    counts = high(trial)
    assert (counts.any, counts.serious, counts.grade_3_plus) == (3, 3, 0)
    assert effect in warnings_of_a_look(trial)
    assert trial.look().recommendation == "select-high"
    assert sum(trial.look().evidence.safety.terms[0].high) == 3


def test_an_unknown_grade_is_filled_in_freely_and_takes_one_away_only_with_a_reason(start):
    trial, header = start(), "patient,term,grade,onset\n"
    rash(trial, grade="unknown")
    rash(trial, grade=2)
    assert events(trial, f"{header}H1,Rash,,{ONSET}").changed == 0
    trial.refuses("another grade", "adverse", "H1", term="Rash", date=ONSET, grade="unknown")
    (change,) = events(trial, f"{header}H1,Rash,UNK,{ONSET}", reason="Under review").changes
    assert (change.old, change.new) == ("2", "unknown")


def test_a_grade_at_onset_does_not_stand_in_for_a_missing_worst_grade(start):
    trial = start()
    rows = f"H1,Rash,,{ONSET},1\nH2,Rash,2,{ONSET},3"
    events(trial, f"patient,term,grade,onset,AEITOXGR\n{rows}")
    assert [stored(trial, each)[0].grade for each in ("H1", "H2")] == [0, 3]
    assert "unknown" in [e.new.get("grade") for e in trial.audit(closed=True) if e.new]


def test_a_patient_counts_under_every_action(start, rose):
    trial = start()
    rows = [
        f"H1,Rash,2,{ONSET},DRUG INTERRUPTED,,",
        f"H1,Rash,2,{ONSET},DOSE REDUCED,,",
        f"H2,Rash,2,{ONSET},MULTIPLE,DRUG INTERRUPTED,DRUG WITHDRAWN",
        f"H3,Rash,2,{ONSET},MULTIPLE,,",
    ]
    result = events(trial, "\n".join(["patient,term,grade,onset,AEACN,AEACN1,AEACN2", *rows]))
    counts = high(trial)
    assert (counts.interrupted, counts.reduced, counts.discontinued) == (2, 1, 1)
    assert f"so none was stored: H3's Rash from {ONSET}." in " ".join(result.warnings)
    line = f"adverse T H3 --term Rash --date {ONSET} --db {trial.location}"
    rose(f"{line} --action reduced --action interrupted")
    rose(f"{line} --action discontinued")
    assert stored(trial, "H3")[0].actions == ["interrupted", "reduced", "discontinued"]
    rose(f"{line} --action reduced --reason 'Only that'")
    assert stored(trial, "H3")[0].actions == ["reduced"]


def test_a_relation_can_be_corrected_to_unknown_by_hand_and_by_file(start):
    trial = start()
    header = "patient,term,grade,onset,related\n"
    events(trial, f"{header}H1,Rash,3,{ONSET},no\nH2,Rash,3,{ONSET},no")
    assert rash(trial, related="unknown", reason="Under review").changed
    assert events(trial, f"{header}H2,Rash,3,{ONSET},").changed == 0
    (change,) = events(trial, f"{header}H2,Rash,3,{ONSET},Unknown", reason="Reviewed").changes
    assert (change.old, change.new, high(trial).related_grade_3_plus) == ("no", "not known", 2)


def test_each_event_where_the_files_own_flag_disagrees_is_named(start):
    rows = f"H1,Rash,1,{ONSET},Y\nH2,Cough,1,{ONSET},\nH3,Pain,1,2025-01-11,Y\nH3,Gout,1,2024,N"
    said = " ".join(events(start(), f"patient,term,grade,onset,TRTEMFL\n{rows}").warnings)
    assert f"but they are counted here: H2's Cough from {ONSET}." in said
    assert "but they are not counted here: H3's Pain from 2025-01-11." in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("said", "message"),
    [
        ({"end": "2025-01-31"}, "end of an adverse event .* before its start"),
        ({"grade": 3, "on": "2025-01-31"}, "change of grade .* before its start"),
        ({"grade": 3, "on": "2025-05-01", "end": "2025-04-01"}, "before a change of grade"),
        ({"end": "2025-06-02"}, "death .* before the end of an adverse event"),
        ({"on": "2025-03-01"}, "needs its grade"),
        ({"outcome": "cured?"}, "Unknown outcome"),
        ({"action": "multiple"}, "Unknown action"),
    ],
)
def test_what_cannot_be_said_of_an_event(start, said, message):
    trial = start()
    rash(trial, grade=2)
    trial.event("H1", "death", date="2025-06-01")
    trial.refuses(message, "adverse", "H1", term="Rash", date=ONSET, **said)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite", "postgres"])
def test_an_export_holds_the_whole_course(start):
    trial, other = start(), start()
    rash(trial, grade="unknown", action=["reduced", "interrupted"])
    trial.adverse("H1", term="Cough", date=ONSET, grade=2, on="2025-03", end="2025-04")
    events(
        trial, f"patient,term,grade,onset,AEITOXGR,AEOUT\nH1,Pain,3,{ONSET},1,RECOVERED/RESOLVED"
    )
    exported = trial.export(trial.path(".xlsx")).path
    other.load(exported)
    assert stored(other) == stored(trial)
    assert [(each.grade, each.outcome) for each in stored(other)] == [
        (0, None),
        (2, None),
        (3, "recovered"),
    ]
    assert trial.load(exported).changed == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "column", ["AEOUT\nH2,Sepsis,4,2025-02,FATAL", "AESDTH\nH2,Sepsis,4,2025,Y"]
)
def test_a_fatal_event_with_no_death_is_pointed_out_until_it_is_recorded(start, column):
    trial = start()
    result = events(trial, f"patient,term,grade,onset,{column}")
    assert "fatal, and no death is recorded (H2)" in " ".join(result.warnings)
    assert "fatal, but no death is recorded for H2" in warnings_of_a_look(trial)
    assert "no death is recorded for H2" in trial.html("status", closed=True)
    trial.event("H2", "death", date="2025-03-01")
    assert "no death" not in warnings_of_a_look(trial, redo=True)


def test_a_death_or_a_completion_is_no_withdrawal(start):
    trial = start()
    rows = "H1,2025-03-01,DEATH\nH2,2025-03-01,COMPLETED\nH3,2025-03-01,Withdrawal by subject"
    said = " ".join(trial.load(f"patient,withdrawal_date,withdrawal_reason\n{rows}").warnings)
    assert [each.id for each in current(trial.db, "T").patients if each.withdrawal] == ["H3"]
    assert ("None was stored: H1." in said, "None was stored: H2." in said) == (True, True)
    trial.refuses("A death is no withdrawal", "withdraw", "H1", reason="Died")
    trial.refuses("did not withdraw", "withdraw", "H1", reason="Completed the study.")
    (doubt,) = trial.withdraw("H1", reason="Left after the death of a spouse").warnings
    assert "speaks of a death" in doubt


def test_tick_boxes_for_actions_are_pointed_out_and_not_taken_for_numbered_actions(start):
    result = events(start(), f"patient,term,grade,onset,related,aeacn___1\nH1,Rash,3,{ONSET},y,1")
    assert "No column feeds action. If aeacn___1 should" in " ".join(result.warnings)


def test_only_an_empty_date_takes_a_death_away(start):
    trial = start()
    trial.event("H1", "death", date="2025-03-01", cause="Sepsis")
    trial.refuses("'N/A' is not a date", "correct", "H1", values={"death_date": "N/A"}, reason="x")
    trial.correct("H1", values={"death_date": "2025-03"}, reason="x")
    assert current(trial.db, "T").patients[1].milestone("death").cause == "Sepsis"
    trial.correct("H1", values={"death_date": ""}, reason="x")
    assert high(trial).deaths == 0
