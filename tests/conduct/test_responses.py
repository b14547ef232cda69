"""The endpoint's rules. Each expected value is worked by hand from docs/reference/methods.md."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from rose_monitor import clock, conduct
from rose_monitor.errors import ProtocolError
from rose_monitor.patients.durations import Duration, duration_of_response, progression_free
from rose_monitor.patients.kinds.assessment import Assessment
from rose_monitor.patients.kinds.milestone import Milestone
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import best_response, outcome_of
from rose_monitor.patients.tasks import awaited
from rose_monitor.patients.when import When
from rose_monitor.protocol import reader
from rose_monitor.protocol.model import Between, Endpoint
from rose_monitor.protocol.text import ProtocolText
from tests.reports.reading import HASHES_AND_TIMES, page_one, words
from tests.support.protocols import fixed, protocol_text

START = date(2025, 1, 6)
IRECIST = {"responses": ["iCR", "iPR"], "non_responses": ["iSD", "iUPD", "iCPD"]}


def day(number):
    return START + timedelta(number)


def steps(course):
    """ "PR:20 PD" is a PR 20 days after enrollment, and a PD eight weeks after that."""
    number = 0
    for step in course.split():
        value, _, given = step.partition(":")
        number = int(given) if given else number + 56
        yield value, day(number)


def patient(course):
    found = [(value, When(on, True)) for value, on in steps(course)]
    events = ("death", "new-therapy")
    return Patient(
        1,
        "P",
        "low",
        When(START, True),
        assessments=tuple(
            Assessment(n, "response", *each)
            for n, each in enumerate(found)
            if each[0] not in events
        ),
        milestones=tuple(Milestone(*each) for each in found if each[0] in events),
    )


def load(trial, enrolled=START, **courses):
    """A patient is on the low dose if their ID starts with L."""
    rows = [
        f"{name},{'low' if name[0] == 'L' else 'high'},{enrolled},{value},{on}"
        for name, course in courses.items()
        for value, on in steps(course)
    ]
    header = "patient,arm,enrolled,response,response_date"
    return trial.load("\n".join([header, *rows]), best_response=True)


@pytest.mark.parametrize(
    ("course", "without", "best", "outcome"),
    [
        ("PR NE PR", "PR", "PR", "responder"),
        ("PR NE NE PR PD", "PR", "SD", "non-responder"),
        ("PR SD PR PD", "PR", "SD", "non-responder"),
        ("PR NON-CR/NON-PD PR PD", "PR", "SD", "non-responder"),
        ("PR SD PR", "PR", "SD", "pending"),
        ("PR SD PR PR", "PR", "PR", "responder"),
        ("PR:50 NE:60 PR:70 NE:75 PR:80 PD", "PR", "SD", "non-responder"),
        ("PR CR", "PR", "PR", "responder"),
        ("CR NE CR", "CR", "CR", "responder"),
        ("CR PR PD", "PR", "SD", "non-responder"),
        ("CR PR PR", "PR", "PR", "responder"),
        ("PR NE", "SD", "SD", "pending"),
        ("PR NE NE", "SD", "SD", "non-responder"),
    ],
)
def test_what_may_lie_between_a_response_and_its_confirmation(course, without, best, outcome):
    strict, found = Endpoint(confirm_days=28, confirm_between=Between(1, 0)), patient(course)
    assert best_response(found, Endpoint(confirm_days=28)) == without
    assert (best_response(found, strict), outcome_of(found, strict)) == (best, outcome)


def test_a_complete_response_is_known_by_its_full_name():
    names = "Complete response", "Partial response"
    strict = Endpoint(responses=names, confirm_days=28, confirm_between=Between(1, 0))
    short = patient("CR PR")
    spelled = [replace(e, value=name) for e, name in zip(short.assessments, names, strict=True)]
    assert best_response(replace(short, assessments=tuple(spelled)), strict) == "SD"


def test_duration_and_the_worklist_start_from_the_response_that_can_be_confirmed():
    strict = Endpoint(confirm_days=28, confirm_between=Between(sd=0))
    assert duration_of_response(patient("PR SD PR NE NE PR PD"), strict) == Duration(225, True)
    assert awaited(patient("PR SD PR"), strict).due == day(168 + 28)


@pytest.mark.parametrize(
    ("course", "best", "outcome"),
    [
        ("SD:41 PD", "PD", "non-responder"),
        ("SD:42 PD", "SD", "non-responder"),
        ("NON-CR/NON-PD:41 PD", "PD", "non-responder"),
        ("PR:20 PD", "PD", "non-responder"),
        ("PR:42 PD", "SD", "non-responder"),
        ("PR:10 PR:38", "PR", "responder"),
        ("PR:20", None, "pending"),
        ("SD:20", None, "pending"),
        ("SD:20 SD", "SD", "non-responder"),
        ("SD:20 NE", "NE", "not-evaluable"),
        ("SD:20 new-therapy", None, "not-evaluable"),
        ("SD:20 death", None, "non-responder"),
        ("no:20", "no", "non-responder"),
    ],
)
def test_stable_disease_counts_from_its_day(course, best, outcome):
    endpoint, found = Endpoint(confirm_days=28, sd_days=42), patient(course)
    assert (best_response(found, endpoint), outcome_of(found, endpoint)) == (best, outcome)


def test_undated_stable_disease_counts_and_is_pointed_out(new_trial):
    trial = new_trial(endpoint={"sd_days": 42})
    trial.load("patient,arm,response\nL1,low,SD\nH1,high,PD")
    assert trial.outcomes()["L1"] == "non-responder"
    assert trial.analyze("final", reason="Early").inexactly_dated == ("L1",)
    assert trial.registered.protocol.pending_tells_of_responses


@pytest.mark.parametrize("later", ["SD", "PD"])
def test_a_later_overall_result_follows_an_early_sd_and_an_old_file_changes_nothing(
    new_trial, later
):
    trial = new_trial(endpoint={"sd_days": 42})
    row = f"patient,arm,enrolled,response,response_date\nL1,low,{START},"
    old, new = f"{row}SD,{day(20)}", f"{row}{later},{day(70)}"
    assert "is no best response (L1)" in trial.load(old).warnings[0]
    assert [each.kind for each in trial.load(new, reason="Update").changes] == ["new assessment"]
    exported = trial.export(trial.path(".csv")).path
    assert [trial.load(each).changed for each in (old, new, exported)] == [0, 0, 0]
    assert trial.patients(closed=True)[0].response == later


@pytest.mark.parametrize(
    ("course", "days", "is_event"),
    [
        ("SD:50 PD:148", 149, True),
        ("SD:50 PD:149", 51, False),
        ("SD:50 NE:120 PD:149", 51, False),
        ("SD:50 death:149", 51, False),
        ("SD:50 PD:149 death:150", 51, False),
        ("SD:50 PD:100 death:400", 101, True),
        ("death:98", 99, True),
        ("PD:99", 1, False),
        ("SD:200 PD:250", 251, True),
    ],
)
def test_an_event_after_a_long_gap_is_censored(course, days, is_event):
    assert progression_free(patient(course), Endpoint(max_gap_days=98)) == Duration(days, is_event)
    assert progression_free(patient(course), Endpoint()).is_event


def test_a_long_gap_censors_a_response_too():
    found = duration_of_response(patient("PR:50 PR:100 PD:199"), Endpoint(max_gap_days=98))
    assert found == Duration(51, False)


def test_every_use_of_progression_heeds_the_protocol(new_trial):
    trial = new_trial(endpoint=IRECIST | {"progression": ["icpd"], "window_days": 300})
    assert "'iUPD' would not count as progression" in trial.registered.warnings[0]
    said = load(trial, L1="iSD iCPD iPR", L2="iUPD", H1="iUPD iPR iCPD").warnings
    assert any("after PD does not count (L1)" in each for each in said)
    assert trial.outcomes() == {"L1": "non-responder", "L2": "pending", "H1": "responder"}
    evidence = trial.look(reason="Early").evidence
    assert evidence.progression_free.low.median.days == 113
    assert evidence.duration_of_response.high.median.days == 57


def read(**endpoint):
    return reader.read_draft(ProtocolText(protocol_text(endpoint=endpoint)))


@pytest.mark.parametrize(
    "name", ["iCPD", "irPD", "PMD", "Progression", "Relapse", "PD (clinical)", "Clinical_PD"]
)
def test_a_category_like_progression_must_be_accounted_for(name):
    with pytest.raises(ProtocolError, match="would not count as progression"):
        read(non_responses=["SD", "PD", name])
    assert not read(non_responses=["SD", "PD", name], progression=[name]).warnings


@pytest.mark.parametrize(
    "name", ["Non-iCR/Non-iUPD", "non CR/non PD", "No progression", "Progression-free", "Updated"]
)
def test_a_category_that_denies_progression_is_not_taken_for_it(name):
    assert not read(non_responses=[name, "PD"]).warnings


def test_a_trial_registered_with_icpd_opens_is_warned_and_can_be_amended(new_trial, monkeypatch):
    with monkeypatch.context() as as_released:
        as_released.setattr(reader, "_check_progression", lambda _: ())
        trial = new_trial(endpoint=IRECIST)
    load(trial, L1="iSD", H1="iCPD iPR")
    assert trial.look("interim", reason="Early").high.responders == 1
    front = page_one(trial.html("interim", closed=True))
    assert "does not set progression" in front
    assert "would differ for H1. The design would then continue" in front
    with pytest.raises(ProtocolError, match="would not count as progression"):
        trial.amend(analysis={"not_evaluable": "exclude"})
    trial.amend(endpoint=IRECIST | {"progression": ["iUPD", "iCPD"]})
    assert trial.look().high.responders == 0
    trial.head()


COURSES = {
    "L1": "SD:30 PD",
    "L2": "SD PD:200",
    "L3": "CR CR SD",
    "H1": "PR SD PR PD",
    "H2": "PR PR",
}


def test_a_look_names_whom_a_missing_key_matters_for_and_only_when_closed(new_trial, rose):
    trial = new_trial(endpoint={"confirm_days": 28}, design=fixed((3, 2, 0.2)))
    load(trial, **COURSES)
    between, sd, gap, query = (
        each
        for each in rose(f"analyze T final --json --db {trial.location}")["warnings"]
        if "does not set" in each or "query" in each
    )
    # 2/2 less 1/3 is above 0.2, and 1/2 less 1/3 is not.
    assert "confirm_between" in between
    assert between.endswith("differ for H1. The design would then select the low dose.")
    assert ("sd_days" in sd, sd.endswith("differ for L1.")) == (True, True)
    assert ("max_gap_days" in gap, gap.endswith("differ for L2.")) == (True, True)
    assert "follows a complete response for L3." in query
    assert gap in rose(f"analyze T update --json --db {trial.location}")["warnings"]
    opened = words(trial.html("final"))
    assert not any(each in opened for each in ("does not set", "query", *COURSES))


def test_the_template_sets_the_keys_and_the_protocol_report_states_them(new_trial):
    usual = conduct.preview(conduct.init()).protocol.endpoint
    assert usual == Endpoint(
        confirm_between=Between(1, 0), sd_days=42, max_gap_days=98, progression=("PD",)
    )
    keys = {"confirm_between": {"ne": 2, "sd": 0}, "sd_days": 35, "max_gap_days": 150}
    endpoint = keys | {"confirm_days": 28, "progression": ["PD"], "window_days": 112}
    trial = new_trial(endpoint=endpoint, analysis={"interim_set": "followed"})
    text = words(trial.html("protocol"))
    for rule in (
        "Progression is an assessment of PD.",
        "at most 2 NE and no SD between a response and its confirmation",
        "a best response only from 35 days after enrollment",
        "more than 150 days after the last evaluable assessment",
        "analyses only the patients who enrolled 112 days or more before its cut-off",
        "Brookmeyer and Crowley",
    ):
        assert rule in text
    load(trial, **COURSES)
    (warning,) = trial.analyze("final", reason="Early").warnings
    assert "follows a complete response for L3" in warning


FOLLOWED = {"endpoint": {"window_days": 100}, "analysis": {"interim_set": "followed"}}


@pytest.mark.slow
@pytest.mark.parametrize("interim_set", ["followed", "all-assessed"])
def test_an_interim_of_the_followed_leaves_out_early_responders(new_trial, interim_set):
    trial = new_trial(**FOLLOWED | {"analysis": {"interim_set": interim_set}})
    load(trial, L1="PD", L2="PR", H1="PD", H2="SD:100", H3="SD")
    load(trial, day(1), H4="PR", L3="PD")
    arguments = {"cutoff": day(100)}
    preview, look = (
        trial.analyze("interim", dry_run=True, **arguments),
        trial.look("interim", **arguments),
    )
    own = ((2, 2), [1, 0]) if interim_set == "followed" else ((3, 3), [1, 1])
    assert (look.sizes, list(look.responders.values())) == own
    assert (preview.low.analysed, preview.high.analysed) == look.sizes
    assert (look.followed.look.sizes, list(look.followed.responders.values())) == ((2, 2), [1, 0])
    beside = "With only the patients enrolled 100 days or more before the cut-off 1/2 0/2"
    assert (beside in words(trial.html("interim", closed=True))) == (interim_set != "followed")
    assert "100 days or more before the cut-off" not in words(trial.html("interim"))
    final = trial.look(cutoff=day(100), reason="Early")
    assert (final.sizes, final.followed) == ((3, 3), None)
    trial.head()


@pytest.mark.slow
def test_status_waits_for_the_followed_whatever_the_later_patients_showed(new_trial):
    today, seen = clock.today(), []
    for later in ("PR", "PD"):
        trial = new_trial(**FOLLOWED)
        trial.add("PD PR", "PD", today - timedelta(100), today)
        trial.add("", later, today - timedelta(70), today)
        status = trial.status(closed=True)
        assert (status.due, status.next_look.outcomes_needed) == (None, 1)
        assert status.next_look.expected == today + timedelta(30)
        assert (status.low.analysed, status.high.analysed) == (2, 1)
        trial.refuses("it needs 1 more outcome", "analyze", "interim")
        trial.look("interim", reason="Early")
        seen.append([HASHES_AND_TIMES.sub("", trial.html(kind)) for kind in ("status", "interim")])
    assert seen[0] == seen[1]


@pytest.mark.parametrize(("second", "is_in_doubt"), [("2025-03", True), ("2025-05", False)])
def test_a_confirmation_by_two_partial_dates_may_be_in_doubt(new_trial, second, is_in_doubt):
    """The last day of February and the first of March are a day apart."""
    trial = new_trial(endpoint={"confirm_days": 28}).add(low="PD", high="-")
    for month in ("2025-02", second):
        trial.outcome("H1", response="PR", date=month)
    assert bool(trial.analyze("final", reason="A test").inexactly_dated) == is_in_doubt


@pytest.mark.parametrize(("month", "is_in_doubt"), [("2025-03", True), ("2025-02", False)])
def test_a_partial_enrollment_may_leave_it_in_doubt_who_is_followed(new_trial, month, is_in_doubt):
    """Whoever enrolled by 11 March has had 112 days on 1 July."""
    trial = new_trial(endpoint={"window_days": 112}, analysis={"interim_set": "followed"})
    trial.add(low="PD", high="PD").add(high="PR", enrolled=month, assessed="2025-06-01")
    look = trial.analyze("interim", cutoff="2025-07-01", reason="A test")
    assert look.inexactly_dated == ("H2",) * is_in_doubt
