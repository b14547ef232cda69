"""A look passes over other trials' entries, and still sees whatever befell its own."""

import hashlib
import json

import pytest
from sqlalchemy import select

from rose_monitor import Database, conduct
from rose_monitor.conduct.transactions import verified
from rose_monitor.errors import RecordAlteredError
from rose_monitor.store import tables
from rose_monitor.store.audit import chain, integrity
from rose_monitor.store.audit.ledger import Event
from tests.support.outside import drop_triggers, sql
from tests.support.protocols import protocol_text
from tests.support.trial import Trial

EVERY = 10
NOTE = "(SELECT sequence FROM audit_entries WHERE subject = '{}')"
LAST_CHECKPOINT = "(SELECT max(sequence) FROM audit_entries WHERE action = 'checkpoint')"


@pytest.fixture(autouse=True)
def _often(monkeypatch):
    monkeypatch.setattr(chain, "CHECKPOINT_EVERY", EVERY)


def note(db, trial, *names):
    with db.writing() as ledger:
        for name in names:
            ledger.add(Event(trial, "note", name), tables.mappings, name=name, options="{}")


def busy(db, name):
    note(db, "U", *(f"{name} {number}" for number in range(2 * EVERY)))


def _fill(location, folder):
    trial = Trial(location, folder).add("PD PD", "PR PD")
    conduct.register(trial.db, trial.write(protocol_text(trial={"id": "U", "title": "x"})))
    for name in ("amid", "last"):  # Each has only the other trial's entries for neighbours.
        busy(trial.db, f"before {name}")
        note(trial.db, "T", name)
    busy(trial.db, "then")
    busy(trial.db, "at last")
    return trial


@pytest.fixture
def crowded(copy_of, tmp_path):
    location, original = copy_of(_fill)
    drop_triggers(location)
    return original.moved(location, tmp_path)


def stored(db, table, key, number):
    with db.connected() as connection:
        return connection.execute(select(table).filter_by(**{key: number})).one()._asdict()


def hashed(salt, row):
    filled = {name: value for name, value in row.items() if value is not None and name != "hash"}
    text = json.dumps(filled, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return hashlib.sha256((salt + text).encode()).hexdigest()


def rewrite(trial, name, through):
    """Changes a row, and then works out the hashes again from its entry to a later one."""
    ((first, last),) = sql(trial.location, f"SELECT {NOTE.format(name)}, {through}")
    sql(trial.location, f"UPDATE mappings SET options = '[]' WHERE entry = {first}")
    previous = None
    for number in range(first, last + 1):
        entry = stored(trial.db, tables.audit_entries, "sequence", number)
        if previous:
            entry["previous_hash"] = previous
        else:
            row = stored(trial.db, tables.mappings, "entry", number)
            entry["record_hash"] = hashed(entry["salt"], row)
        entry["hash"] = previous = hashed(entry["salt"], entry)
        changed = (name for name in ("previous_hash", "record_hash", "hash") if entry[name])
        values = ", ".join(f"{name} = '{entry[name]}'" for name in changed)
        sql(trial.location, f"UPDATE audit_entries SET {values} WHERE sequence = {number}")


def assert_caught(trial, finding):
    with pytest.raises(RecordAlteredError, match=finding):
        verified(trial.db, "T")
    assert finding in conduct.verify(trial.db).problem


@pytest.mark.slow
def test_a_look_reads_no_more_entries_as_another_trial_grows(crowded, monkeypatch):
    read, plain = [], chain.check_entry
    for module in (chain, integrity):
        monkeypatch.setattr(module, "check_entry", lambda *e: plain(*e) or read.append(e[0].trial))
    note(crowded.db, "U", *map(str, range(50 * EVERY)))
    read.clear()
    verified(crowded.db, "T")
    ((own,),) = sql(crowded.location, "SELECT count(*) FROM audit_entries WHERE trial = 'T'")
    assert read == ["T"] * own + [None]
    read.clear()
    assert conduct.verify(crowded.db).entries == len(read) > 50 * EVERY


HIDING = {
    "changed": ("UPDATE audit_entries SET reason = 'x' WHERE sequence = {}", "was changed"),
    "deleted": ("DELETE FROM audit_entries WHERE sequence = {}", "is missing"),
    "moved": ("UPDATE audit_entries SET trial = 'U' WHERE sequence = {}", "was changed"),
    "disowned": ("UPDATE audit_entries SET trial = NULL WHERE sequence = {}", "was changed"),
}


@pytest.mark.parametrize("name", ["amid", "last"])
@pytest.mark.parametrize("how", HIDING)
def test_an_entry_cannot_vanish_with_its_row_among_another_trials(crowded, name, how):
    statement, finding = HIDING[how]
    ((number,),) = sql(crowded.location, f"SELECT {NOTE.format(name)}")
    sql(crowded.location, f"DELETE FROM mappings WHERE entry = {number}", statement.format(number))
    assert_caught(crowded, f"Audit entry {number} {finding}")


def test_nor_can_another_trials_row_be_brought_in_or_its_own_sent_away(crowded):
    sql(crowded.location, "UPDATE mappings SET trial = 'T' WHERE name = 'then 3'")
    with pytest.raises(RecordAlteredError, match="has no audit entry"):
        verified(crowded.db, "T")
    sql(crowded.location, "UPDATE mappings SET trial = 'U' WHERE name IN ('then 3', 'last')")
    with pytest.raises(RecordAlteredError, match="added is missing"):
        verified(crowded.db, "T")


@pytest.mark.parametrize(
    ("through", "finding"),
    [
        (NOTE.format("last"), "does not follow from the one before it"),
        (NOTE.format("then 5"), "does not follow from the one before it"),
        ("(SELECT max(sequence) FROM audit_entries)", "checkpoint that does not agree"),
    ],
    ids=["its own", "some more", "all the rest"],
)
def test_working_out_hashes_again_hides_nothing(crowded, through, finding):
    rewrite(crowded, "last", through)
    assert_caught(crowded, finding)


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE audit_entries SET new_value = '{}'", "was changed"),
        ("UPDATE audit_entries SET new_value = 'x'", "was changed"),
        ("UPDATE audit_entries SET action = 'note'", "was changed"),
        ("DELETE FROM audit_entries", "is missing"),
    ],
)
def test_the_last_checkpoint_is_checked_itself(crowded, statement, finding):
    note(crowded.db, "U", "after it")
    sql(crowded.location, f"{statement} WHERE sequence = {LAST_CHECKPOINT}")
    assert_caught(crowded, finding)


def test_a_later_checkpoint_does_not_cover_up_what_was_done_before_it(crowded):
    note(crowded.db, "T", "recent")
    note(crowded.db, "U", "after it")
    recent = NOTE.format("recent")
    assert sql(crowded.location, f"SELECT {recent} > {LAST_CHECKPOINT}") == [(True,)]
    sql(
        crowded.location,
        f"DELETE FROM mappings WHERE entry = {recent}",
        f"UPDATE audit_entries SET trial = 'U' WHERE sequence = {recent}",
    )
    busy(crowded.db, "since")
    assert_caught(crowded, "was changed")


@pytest.mark.slow
def test_only_verify_sees_an_old_entry_of_another_trial_changed(crowded):
    sql(crowded.location, "UPDATE audit_entries SET reason = 'x' WHERE subject = 'then 3'")
    assert verified(crowded.db, "T").patients
    with pytest.raises(RecordAlteredError, match="was changed"):
        verified(crowded.db, "U")
    assert "was changed" in conduct.verify(crowded.db).problem
    assert "was changed" in conduct.backup(crowded.db, "evidence.backup").warnings[0]


@pytest.mark.slow
def test_checkpoints_are_backed_up_and_are_in_no_trials_trail(crowded):
    crowded.load("patient,arm\n" + "".join(f"N{n},low\n" for n in range(2 * EVERY)))
    assert sql(crowded.location, f"SELECT {LAST_CHECKPOINT} - max(entry) FROM enrollments") == [
        (1,)
    ]
    assert "checkpoint" not in {each.action for each in crowded.audit(closed=True)}
    crowded.retract("import", reason="The wrong file")
    head = conduct.backup(crowded.db, "rose.backup").head
    assert conduct.restore(restored := Database("restored.db"), "rose.backup").head == head
    assert conduct.verify(restored).head == head
    assert len(verified(restored, "T").patients) == 4


def test_a_database_that_had_none_gains_one_that_covers_all_its_past(trial, monkeypatch):
    monkeypatch.setattr(chain, "CHECKPOINT_EVERY", 10**6)
    trial.add("PD PD PD", "PR PD PD")
    monkeypatch.setattr(chain, "CHECKPOINT_EVERY", 1)
    note(trial.db, "T", "first since")
    ((digests,),) = sql(trial.location, "SELECT new_value FROM audit_entries WHERE trial IS NULL")
    digest, own = "0" * 64, "SELECT hash FROM audit_entries WHERE trial = 'T' ORDER BY sequence"
    for (each,) in sql(trial.location, own):
        digest = hashlib.sha256((digest + each).encode()).hexdigest()
    assert json.loads(digests) == {"T": digest}
