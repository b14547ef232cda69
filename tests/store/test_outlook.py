"""What a server keeps in memory is always what the database would give."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.transactions import current
from rose_monitor.store.records import outlook as kept

LATER = "2025-04-01"


def assert_current(trial, server):
    """`server` stands for another process, which made none of the changes."""
    found, stored = kept.outlook(server, "T").record, current(trial.db, "T")
    assert found.patients == tuple(replace(each, adverse_events=()) for each in stored.patients)
    assert [p.randomized_in for p in found.patients] == [p.randomized_in for p in stored.patients]
    status, quick = trial.status(), standing(server, "T")
    assert vars(quick.pooled).items() <= vars(status.pooled).items()
    assert vars(quick) | {"pooled": None} == vars(status) | {"pooled": None}


@pytest.mark.slow
@pytest.mark.parametrize("most_read_singly", [0, 200])
def test_it_follows_every_kind_of_change(trial, monkeypatch, most_read_singly):
    monkeypatch.setattr(kept, "MOST_READ_SINGLY", most_read_singly)
    server = Database(trial.location)
    for change in (
        lambda: None,
        lambda: trial.add(low="PR PD -", high="PD -"),
        lambda: trial.randomize("R1"),
        lambda: trial.outcome("H2", response="PR", date=LATER),
        lambda: trial.adverse("L1", term="Rash", grade=1, date=LATER),
        lambda: trial.withdraw("L3", reason="Moved", date=LATER),
        lambda: trial.event("L2", "death", date=LATER),
        lambda: trial.correct("H2", values={"patient": "H9", "site": "York"}, reason="A slip"),
        lambda: trial.correct("L3", void=True, reason="Another trial's"),
        lambda: trial.analyze("interim"),
        lambda: trial.decide("select-low", reason="Enough"),
        lambda: trial.retract("decision", reason="A slip"),
        lambda: trial.amend(endpoint={"confirm_days": 28}),
        lambda: trial.load("patient,arm,response\nN1,low,PD\nR1,,PD"),
        lambda: trial.retract("import", reason="The wrong file"),
    ):
        change()
        assert_current(trial, server)


def test_only_the_patient_who_changed_is_read_again(trial):
    trial.add(low="- -")
    before = kept.outlook(trial.db, "T")
    trial.adverse("L1", term="Rash", grade=1, date=LATER)
    assert kept.outlook(trial.db, "T") is before
    trial.outcome("L2", response="PR")
    pairs = zip(before.record.patients, kept.outlook(trial.db, "T").record.patients, strict=True)
    assert [old is new for old, new in pairs] == [True, False]


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize("entries_since", [0, 1, 2])
def test_it_is_dropped_when_the_database_is_put_back_to_an_earlier_copy(trial, entries_since):
    trial.add(low="- -")
    copy, server = shutil.copy(trial.location, trial.path(".db")), Database(trial.location)
    trial.outcome("L1", response="PR")
    assert_current(trial, server)
    shutil.copy(copy, trial.location)
    for day in range(entries_since):
        trial.outcome("L2", response="SD", date=f"2025-04-0{day + 1}")
    assert_current(trial, server)


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_server_follows_a_file_that_is_put_in_the_place_of_its_own(trial):
    trial.add(low="-")
    copy, server = (
        shutil.copy(trial.location, trial.path(".db")),
        Database(trial.location, pool_size=2),
    )
    conduct.outcome(server, "T", "L1", response="PR")
    os.replace(copy, trial.location)
    assert_current(trial, server)
    conduct.outcome(server, "T", "L1", response="PD")
    assert trial.outcomes() == {"L1": "non-responder"}
    server.close()


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_server_s_writers_wait_in_line_and_no_longer_than_their_patience(trial):
    server = Database(trial.location, "tester", pool_size=2, longest_wait=0.05)
    with server.backend.writers_turn(), ThreadPoolExecutor() as other:
        refusal = other.submit(conduct.enroll, server, "T", "A", arm="low").exception()
        assert other.submit(conduct.status, server, "T").result().enrolled == 0
    assert re.search("locked for 0.05 s.*Nothing was stored", str(refusal))
    assert conduct.enroll(server, "T", "A", arm="low").patient == "A"
    server.close()
