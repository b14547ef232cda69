"""Slow readers hold up no entry, and a look freezes what it verified, whatever comes in between."""

import threading

import pytest
from sqlalchemy import Engine, event

from rose_monitor import Database, RoseError, conduct
from rose_monitor.analysis.looks import analyzing as look
from rose_monitor.exchange import reading
from rose_monitor.protocol import locking
from rose_monitor.reports.rendering import pages
from rose_monitor.store import snapshot
from rose_monitor.store.audit import chain, integrity
from rose_monitor.store.backup import archive
from tests.support.outside import drop_triggers, sql
from tests.support.protocols import TWO_LOOKS

PATIENCE_SECONDS = 30
"""Only a writer that is shut out until the reader ends ever waits this out."""


@pytest.fixture
def meanwhile(monkeypatch):
    """Has another connection do something to its end, the first time that a function is called."""
    threads = []

    def arrange(module, name, action):
        plain, done = getattr(module, name), []

        def interrupted(*arguments, **keywords):
            if not threads:
                threads.append(threading.Thread(target=lambda: done.append(action())))
                threads[0].start()
                threads[0].join(PATIENCE_SECONDS)
                assert done, "The writer had to wait"
            return plain(*arguments, **keywords)

        monkeypatch.setattr(module, name, interrupted)
        return done

    monkeypatch.setattr(snapshot, "PAGE", 3)
    yield arrange
    assert threads
    threads[0].join()


READERS = {
    "verify": (lambda t: conduct.verify(t.db), chain, "check_entry"),
    "analyze, verifying": (lambda t: t.analyze("final"), chain, "check_entry"),
    "analyze, computing": (lambda t: t.analyze("final"), look, "analyse"),
    "report, verifying": (lambda t: t.html("status"), integrity, "fingerprint"),
    "report, rendering": (lambda t: t.html("interim", closed=True), pages, "to_html"),
    "export": (lambda t: t.export("export.csv"), chain, "check_entry"),
    "backup": (lambda t: conduct.backup(t.db, "b"), archive, "flush_to_disk"),
}


@pytest.mark.parametrize("reader", READERS)
def test_an_entry_is_committed_in_the_middle_of_a_reader(trial, meanwhile, reader):
    trial.add("PD PD", "PR PR").look("interim")
    read, module, function = READERS[reader]
    done = meanwhile(module, function, lambda: trial.outcome("L1", toxicity="yes"))
    assert getattr(read(trial), "ok", True)
    assert done[0].changed
    assert trial.head()


def test_a_look_freezes_the_data_that_it_analysed_and_says_what_came_since(trial, meanwhile):
    trial.add("PD PD", "PR PD")
    meanwhile(look, "analyse", lambda: trial.correct("H2", values={"response": "PR"}, reason="x"))
    held = trial.analyze("interim")
    assert (held.analysis.high.responders, held.analysis.recommendation) == (1, "continue")
    assert held.changed_patients == ("H2",)
    assert conduct.verify(trial.db).ok


def test_a_look_uses_the_very_rows_that_it_verified(trial, meanwhile):
    trial.add("PD PD", "PD PD")
    drop_triggers(trial.location)
    altered = "UPDATE assessments SET value = '{}' WHERE kind = 'response' AND patient_number > 2"
    sql(trial.location, altered.format("PR"))
    meanwhile(chain, "check_entry", lambda: sql(trial.location, altered.format("PD")))
    with pytest.raises(RoseError, match="was altered"):
        trial.analyze("interim")


def test_a_decision_that_comes_in_between_is_heeded(trial, meanwhile):
    trial.add("PD PD", "PR PR").look("interim")
    trial.add("PR PR PR", "PD PD PD")
    meanwhile(look, "analyse", lambda: trial.decide("continue", reason="x"))
    assert trial.look("final").recommendation == "select-low"


@pytest.mark.slow
def test_a_backup_has_what_came_in_while_it_was_written(trial, meanwhile):
    trial.add("PD PD", "PR PR")
    meanwhile(archive, "flush_to_disk", lambda: trial.enroll("Meanwhile", arm="low"))
    head = conduct.backup(trial.db, "b").head
    assert conduct.restore(Database("copy.db"), "b").head == head == trial.head()
    assert conduct.patients(Database("copy.db"), "T") == trial.patients()


def test_an_import_is_worked_out_again_if_the_trial_changed_meanwhile(trial, meanwhile):
    meanwhile(reading, "select_rows", lambda: trial.enroll("B", arm="high"))
    imported = trial.load("patient,arm\nA,low\nB,high")
    assert (imported.added, imported.unchanged) == (1, 1)
    assert [each.patient for each in trial.patients()] == ["B", "A"]


def test_an_amendments_search_holds_no_lock(trial, meanwhile):
    meanwhile(locking, "solve", lambda: trial.enroll("B", arm="high"))
    assert trial.amend(design=TWO_LOOKS).version == 2


def test_an_entry_reads_no_other_patient(trial):
    trial.add("PD " * 30, "PR " * 30)
    asked = []

    def note(connection, cursor, statement, *_):
        asked.append(" ".join(statement.split()))

    event.listen(Engine, "before_cursor_execute", note)
    try:
        trial.outcome("L7", toxicity="yes")
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    of_patients = [each for each in asked if each.startswith("SELECT") and "patient_number" in each]
    assert of_patients
    assert all(".patient" in each.partition("WHERE")[2] for each in of_patients)
