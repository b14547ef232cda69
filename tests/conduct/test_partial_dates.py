"""A partial date is stored as given, and stands for one day."""

from datetime import UTC, date, datetime

import pytest

from rose_monitor import clock
from tests.support.postgres import both_databases
from tests.support.protocols import fixed


def set_today(monkeypatch, *day):
    monkeypatch.setattr(clock, "now", lambda: datetime(*day, 12, tzinfo=UTC))


def responders_at(trial, cutoff):
    return trial.look(cutoff=cutoff, reason="Whoever is there").low.responders


@pytest.fixture
def pair(new_trial):
    return lambda: new_trial(design=fixed((1, 1, 0))).add("PD", "PD", assessed="2025-01-11")


@pytest.mark.parametrize(("cutoff", "counted"), [("2025-03-30", 0), ("2025-03-31", 1)])
def test_an_assessment_stands_for_its_last_day_and_an_enrollment_for_its_first(
    pair, cutoff, counted
):
    trial = pair()
    trial.enroll("P", arm="low", date="2025-03")
    trial.outcome("P", response="PR", date="2025-03")
    assert trial.patients()[-1].enrolled == date(2025, 3, 1)
    assert responders_at(trial, cutoff) == counted
    assert trial.audit(closed=True)[-3].new["date"] == "2025-03"


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".json"])
def test_it_is_no_later_than_its_entry_even_after_export_and_import(pair, monkeypatch, ending):
    trial, other = pair(), pair()
    set_today(monkeypatch, 2025, 3, 12)
    file = "patient,arm,enrolled,response,response_date,withdrawal_date\nP,low,2025,PR,2025-03,2025"
    trial.load(file)
    set_today(monkeypatch, 2026, 1, 1)
    assert trial.load(file).unchanged == 1
    assert not trial.outcome("P", response="PR", date="2025-03").changed
    other.load(trial.export(trial.path(ending)).path)
    for each in (trial, other):
        assert responders_at(each, "2025-03-12") == 1
        assert each.look().low.withdrawn == 1
    first, second = (each.export(each.path(".csv")).path.read_text() for each in (trial, other))
    assert first == second
    assert "PR 2025-03 by 2025-03-12" in first


@both_databases
def test_a_partial_date_is_checked_and_can_be_made_whole(pair):
    trial = pair()
    trial.refuses("in the future", "enroll", "P", arm="low", date="2999-01")
    trial.refuses("not a date", "enroll", "P", arm="low", date="2025-13")
    trial.refuses("not a date", "analyze", "final", cutoff="2025-03")
    trial.refuses("before enrollment", "outcome", "L1", toxicity="yes", date="2024")
    trial.enroll("P", arm="low", date="2025-02-20")
    trial.outcome("P", response="PR", date="2025-02")
    trial.correct("P", values={"response_date": "2025-02-21"}, date="2025-02", reason="Found")
    assert responders_at(trial, "2025-02-21") == 1
