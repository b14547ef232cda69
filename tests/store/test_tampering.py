"""Nothing changes unseen."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy.exc import DBAPIError

from rose_monitor import Database, conduct
from rose_monitor.analysis.looks import analyzing as look
from rose_monitor.errors import RecordAlteredError
from rose_monitor.store import tables
from rose_monitor.store.audit.integrity import check_with_whole_chain
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.records.reading import trial_ids
from rose_monitor.store.snapshot import AUDITED_TABLES
from tests.support.outside import drop_triggers, sql
from tests.support.protocols import protocol_text

RELEASED_BACKUP = Path(__file__).parents[1] / "released" / "0.2.0" / "rose.backup"
ANY = {str: "x", int: 1, bool: False, date: date(2025, 1, 10)}
LAST = "(SELECT max(entry) FROM assessments)"
TAMPERING = {
    "outcome": (
        "UPDATE assessments SET value = 'PR' WHERE value = 'PD'",
        "of assessments.*differs",
    ),
    "boundary": (
        "UPDATE protocol_versions SET document = replace(document, '0.1', '0.2')",
        "of protocol_versions.*differs",
    ),
    "arm": ("UPDATE enrollments SET arm = 'high' WHERE patient = 'L1'", "of enrollments.*differs"),
    "result": (
        "UPDATE looks SET result = replace(result, 'continue', 'select-high')",
        "of looks.*differs",
    ),
    "retraction": ("UPDATE retractions SET target = target - 1", "of retractions.*differs"),
    "seed": ("UPDATE trials SET seed = '00'", "of trials.*differs"),
    "garbage": ("UPDATE protocol_versions SET document = 'x'", "of protocol_versions.*differs"),
    "deleted row": (
        f"DELETE FROM assessments WHERE entry = {LAST}",
        "row of assessments.*is missing",
    ),
    "inserted row": (
        "INSERT INTO withdrawals (entry, trial, patient_number, day, day_stated, void) "
        "VALUES (1, 'T', 1, '2025-02-01', true, false)",
        "of withdrawals.*no audit entry",
    ),
    "user": (
        "UPDATE audit_entries SET user_name = 'other' WHERE sequence = 4",
        "entry 4 was changed",
    ),
    "deleted entry": ("DELETE FROM audit_entries WHERE sequence = 3", "entry 3 is missing"),
}


def test_triggers_refuse_every_change(new_location, backend):
    db = Database(location := new_location(backend))
    conduct.restore(db, RELEASED_BACKUP)
    with db.writing() as ledger:  # On SQLite, only a table with a row can refuse anything.
        trial = trial_ids(ledger.connection)[0]
        for table in tables.RECORD_TABLES:
            if not ledger.connection.execute(table.select()).first():
                needed = {e.name: ANY[e.type.python_type] for e in table.c if not e.nullable}
                ledger.add(Event(trial, "note"), table, **needed)
    head = ledger.head
    for table in AUDITED_TABLES:
        name = table.name
        wholesale = (
            f"TRUNCATE {name} CASCADE"
            if backend == "postgres"
            else f"REPLACE INTO {name} SELECT * FROM {name}"
        )
        for statement in (
            f"UPDATE {name} SET {table.c[1].name} = 'x'",
            f"DELETE FROM {name}",
            wholesale,
        ):
            with pytest.raises(DBAPIError, match="append-only"):
                sql(location, statement)
    with db.reading() as snapshot:
        assert check_with_whole_chain(snapshot).head == head


@pytest.mark.parametrize("change", TAMPERING)
def test_tampering_is_caught_and_stops_analysis(full_trial, rose, change):
    statement, finding = TAMPERING[change]
    drop_triggers(full_trial.location)
    untouched = conduct.verify(full_trial.db)
    assert untouched.ok
    assert "trigger" in untouched.warnings[0]

    sql(full_trial.location, statement)
    result = rose(f"verify --db '{full_trial.location}' --json", code=1)
    assert result["ok"] is False
    with pytest.raises(AssertionError, match=finding):
        full_trial.head()
    with pytest.raises(RecordAlteredError, match="altered"):
        full_trial.analyze("interim")
    with pytest.raises(RecordAlteredError, match="altered"):
        full_trial.report("status", "status.html")


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize("change", ["day = 'soon'", "day = 7", "site = x'00ff'"])
def test_a_value_of_the_wrong_type_is_caught(full_trial, change):
    drop_triggers(full_trial.location)
    sql(full_trial.location, f"UPDATE enrollments SET {change}")
    assert "enrollments" in conduct.verify(full_trial.db).problem


@pytest.mark.slow
def test_an_altered_trial_does_not_lock_another_and_can_still_be_copied(full_trial):
    conduct.register(
        full_trial.db, full_trial.write(protocol_text(trial={"id": "U", "title": "x"}))
    )
    drop_triggers(full_trial.location)
    sql(full_trial.location, TAMPERING["arm"][0])
    assert conduct.report(full_trial.db, "U", "status", "status.html").path.exists()
    assert "altered" in full_trial.export("evidence.csv").warnings[0]
    assert "altered" in conduct.backup(full_trial.db, "evidence.backup").warnings[0]


def test_an_old_head_catches_a_chain_cut_short_or_rebuilt(trial):
    early = trial.add("PD").head()
    trial.outcome("L1", toxicity="yes")
    late = trial.head()
    assert conduct.verify(trial.db, head=early.upper()).ok
    drop_triggers(trial.location)
    last_entry = "(SELECT max(sequence) FROM audit_entries)"
    sql(
        trial.location,
        f"DELETE FROM assessments WHERE entry = {LAST}",
        f"DELETE FROM audit_entries WHERE sequence = {last_entry}",
    )
    assert trial.head() == early
    assert "cut short or rebuilt" in conduct.verify(trial.db, head=late).problem
    trial.outcome("L1", toxicity="yes")
    assert not conduct.verify(trial.db, head=late).ok


def test_an_allocation_that_the_seed_does_not_give_is_caught(trial, monkeypatch):
    with monkeypatch.context() as rigged:
        rigged.setattr("rose_monitor.protocol.allocation.Allocator.allocate", lambda *_: "high")
        for number in range(4):
            trial.randomize(f"P{number}")
    assert "not what its seed gives" in conduct.verify(trial.db).problem


@pytest.mark.parametrize(
    ("shift", "version", "ok", "warned"),
    [(1e-13, None, True, False), (1e-3, None, False, False), (1e-3, "9.0", True, True)],
)
def test_recomputing_a_look(full_trial, monkeypatch, shift, version, ok, warned):
    analyse = look.analyse

    def shifted(*arguments):
        result = analyse(*arguments)
        return replace(result, difference=result.difference + shift)

    monkeypatch.setattr(look, "analyse", shifted)
    if version:
        monkeypatch.setattr("rose_monitor.conduct.upkeep.verification.__version__", version)
    result = conduct.verify(full_trial.db)
    assert (result.ok, bool(result.warnings)) == (ok, warned)


def test_the_open_audit_trail_hides_outcomes_arms_results_and_reasons(full_trial):
    shown, full = (
        json.dumps([vars(e) for e in full_trial.audit(closed=c)], ensure_ascii=False)
        for c in (False, True)
    )
    for secret in (
        '"PR"',
        '"high"',
        "1/2",
        "recommendation",
        "Déménagé",
        "As recommended",
        '"sha256"',
    ):
        assert secret in full
        assert secret not in shown


def test_equal_data_have_unequal_hashes(new_trial):
    trials = [new_trial().add("PD PD", "PD PD") for _ in range(2)]
    for trial in trials:
        trial.look("interim")
    query = "SELECT record_hash FROM audit_entries WHERE record_hash IS NOT NULL"
    query += " UNION SELECT data_hash FROM looks"
    first, second = (set(sql(trial.location, query)) for trial in trials)
    assert first
    assert not first & second
