import hashlib
from collections import Counter
from datetime import timedelta

import pytest

from rose_monitor import RoseError, clock, conduct
from rose_monitor.store.records.reading import load_trial
from tests.support.postgres import both_databases
from tests.support.protocols import TWO_LOOKS, fixed, protocol_text


@both_databases
def test_randomizing_to_the_planned_size_and_past_it(new_trial):
    trial = new_trial(design=fixed((4, 7, 0.1)))
    assert Counter(trial.randomize(f"P{n}").arm for n in range(11)) == {"low": 4, "high": 7}
    trial.refuses("planned 11 patients", "randomize", "P11")
    assert "past the 11 planned" in trial.randomize("P11", reason="A replacement").warnings[0]


@both_databases
def test_an_allocation_is_never_undone_or_reused(trial):
    other = {"low": "high", "high": "low"}[trial.randomize("P").arm]
    trial.refuses("already enrolled", "randomize", "P")
    for change in ({"void": True}, {"values": {"arm": other}}, {"values": {"cohort": "expansion"}}):
        trial.refuses("cannot be changed or voided", "correct", "P", reason="x", **change)
    trial.refuses("cannot be changed", "load", f"patient,arm\nP,{other}", reason="x")
    trial.withdraw("P", reason="Randomized in error")
    assert trial.outcomes() == {"P": "not-evaluable"}


@both_databases
def test_only_a_decision_stops_randomization(trial):
    assert trial.add("PD PD", "PR PR").look("interim").recommendation == "select-high"
    trial.randomize("A")
    trial.decide("select-low", reason="The board differs")
    trial.refuses("Randomization is stopped", "randomize", "B", reason="Even so")
    trial.decide("continue", reason="Reopened")
    assert trial.randomize("B").warnings == ()


@both_databases
def test_strata_are_balanced_separately_across_an_amendment(new_trial):
    randomization = {"block_sizes": [2], "strata": {"ecog": ["0", "1"]}}
    trial = new_trial(design=fixed((20, 20, 0.1)), randomization=randomization)
    trial.refuses("Give --stratum ecog", "randomize", "P")
    trial.refuses("Unknown ecog value '2'", "randomize", "P", strata={"ecog": "2"})
    trial.refuses("Unknown stratum", "randomize", "P", strata={"ecog": "0", "sex": "F"})
    arms = [trial.randomize(f"P{n}", strata={"ECOG": str(n % 2)}).arm for n in range(12)]
    assert trial.patients(closed=True)[1].strata == {"ecog": "1"}
    assert all(arms[n] != arms[n + 2] for n in (0, 1, 4, 5, 8, 9))
    trial.amend(design=fixed((20, 40, 0.1)), randomization=randomization | {"block_sizes": [3]})
    later = [trial.randomize(f"Q{n}", strata={"ecog": "0"}).arm for n in range(6)]
    assert later.count("high") == 4
    assert conduct.verify(trial.db).ok


@pytest.mark.slow
def test_the_seed_is_committed_to_and_never_shown(new_trial):
    trials = [
        new_trial(design=fixed((20, 20, 0)), randomization={"block_sizes": [14, 18]})
        for _ in range(2)
    ]
    first, second = ([trial.randomize(f"P{n}").arm for n in range(40)] for trial in trials)
    assert first != second
    trial = trials[0]
    with trial.db.reading() as connection:
        seed = load_trial(connection, "T").seed
    assert trial.audit()[0].new == {"seed_sha256": hashlib.sha256(seed.encode()).hexdigest()}
    assert seed not in repr(trial.audit(closed=True)) + trial.html("protocol", closed=True)
    assert "14 or 18" in trial.html("protocol", closed=True)
    assert "14 or 18" not in trial.html("protocol")
    assert "block" not in repr(trial.audit()) + repr(trial.status()) + repr(trial.registered)


def test_status_says_what_is_needed_and_when(new_trial):
    trial, today = new_trial(design=TWO_LOOKS), clock.today()
    assert trial.status().next_look.expected is None
    for number in range(11):
        enrolled = today - timedelta(100 - 10 * number)
        trial.enroll(f"P{number}", arm=("low", "high")[number % 2], date=enrolled)
        if number < 6:
            trial.outcome(f"P{number}", response="PD", date=enrolled + timedelta(42))
    status = trial.status()
    assert (status.enrolled, status.pending, status.due) == (11, 5, None)
    assert [(each.patient, each.days) for each in status.longest_pending[:2]] == [
        ("P6", 40),
        ("P7", 30),
    ]
    # 17 more to enroll at one every ten days, and six weeks for the last one's outcome.
    assert (status.next_look.outcomes_needed, status.next_look.expected) == (
        22,
        today + timedelta(212),
    )


@both_databases
def test_one_store_keeps_its_trials_apart(trial):
    trial.add("PR")
    conduct.register(trial.db, trial.write(protocol_text(trial={"id": "U", "title": "x"}), ".toml"))
    conduct.enroll(trial.db, "U", "L1", arm="high")
    assert [(each.trial, each.enrolled) for each in conduct.trials(trial.db)] == [
        ("T", 1),
        ("U", 1),
    ]
    assert trial.outcomes() == {"L1": "responder"}
    head = trial.head()
    with pytest.raises(RoseError, match="T is already registered"):
        conduct.register(trial.db, trial.write(protocol_text(trial={"id": "t", "title": "x"})))
    with pytest.raises(RoseError, match="no trial V"):
        conduct.status(trial.db, "V", closed=True)
    assert trial.head() == head


@pytest.mark.slow
@both_databases
def test_each_closed_access_is_logged_and_no_open_one(trial):
    trial.add("PD PD", "PD PD").look("interim")
    before = len(trial.audit())
    for action in (trial.status, trial.patients, trial.audit):
        action()
        action(closed=True)
    trial.look("interim")
    trial.export(trial.path(".csv"))
    conduct.backup(trial.db, trial.path(".backup"))
    logged = [entry.action for entry in trial.audit()[before:]]
    assert logged == ["status", "patients", "audit", "analyze", "export", "backup"]
