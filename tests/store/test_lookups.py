"""What a server's connection remembers is always what a fresh one would read."""

import shutil

import pytest

from rose_monitor import Database
from rose_monitor.conduct.transactions import current
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.patients import save_patient
from rose_monitor.store.records.reading import load_again, load_patient, load_protocols


def read(db, patient="L1"):
    with db.connected() as connection:
        return (
            load_patient(connection, "T", patient),
            load_protocols(connection, "T"),
            load_outline(connection, "T"),
        )


@pytest.fixture
def server(trial):
    yield (db := Database(trial.add("PD PD", "PR PD").location, "tester", pool_size=1))
    db.close()


def test_each_change_is_seen_at_once(trial, server):
    changes = [
        lambda: trial.adverse("L1", term="Rash", grade=2, date="2025-02"),
        lambda: trial.outcome("L1", response="PR", date="2025-04-01"),
        lambda: trial.correct("L1", values={"site": "Leeds"}, reason="A slip"),
        lambda: trial.amend(trial={"id": "T", "title": "Another title"}),
        lambda: trial.look("interim"),
        lambda: trial.decide("continue", reason="As recommended"),
        lambda: trial.retract("decision", reason="A slip"),
        lambda: trial.correct("L1", void=True, reason="Another trial's"),
    ]
    for change in changes:
        before = read(server)
        change()
        assert before != read(server) == read(trial.db)
    assert read(server, "L2") == read(trial.db, "L2") != read(server, "H2")


def test_nothing_is_built_again_that_has_not_changed(trial, server):
    before = read(server)
    trial.outcome("L2", response="PR", date="2025-04-01")
    assert list(map(id, read(server))) == list(map(id, before))
    trial.adverse("L1", term="Rash", grade=2, date="2025-02")
    assert read(server)[0].assessments is before[0].assessments


def test_what_was_read_in_a_transaction_that_failed_is_forgotten(trial, server):
    def void_and_fail():
        with server.writing() as ledger:
            save_patient(ledger, Event("T", "correct"), read(trial.db)[0], None)
            ledger.flush()
            assert load_patient(ledger.connection, "T", "L1") is None
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        void_and_fail()
    trial.correct("L1", values={"site": "Leeds"}, reason="A slip")  # As many rows as it had then.
    assert read(server)[0].site == "Leeds"


@pytest.mark.parametrize("backend", ["sqlite"])
def test_so_is_a_database_that_was_written_over(trial, server):
    other = trial.moved(shutil.copy(trial.location, "other.db"), trial.folder)
    trial.correct("L1", values={"site": "Leeds"}, reason="A slip")
    for patient in ("L1", "L2"):
        other.correct(patient, values={"site": "Lyon"}, reason="A slip")
    assert read(server)[0].site == "Leeds"
    shutil.copyfile("other.db", trial.location)
    assert read(server)[0].site == "Lyon"


def test_a_record_read_again_is_the_one_that_a_whole_reading_gives(trial):
    before = current(trial.add("PD PD", "PR PD").db, "T")
    trial.outcome("L2", response="PR", date="2025-04-01")
    trial.correct("L1", void=True, reason="Another trial's")
    trial.randomize("R1")
    with trial.db.reading() as snapshot:
        after = load_again(snapshot, before)
    assert after == current(trial.db, "T")
    assert [each.id for each in after.patients] == ["L2", "H1", "H2", "R1"]
    assert after.patients[1] is before.patients[2]
