"""An import that others overtake ends as it would have if they had come first."""

from datetime import timedelta
from itertools import count

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rose_monitor import Database, ImportOptions, RoseError, clock, conduct
from rose_monitor.conduct.imports.importing import preview_import
from rose_monitor.conduct.imports.preparing import Importer
from rose_monitor.conduct.transactions import current
from rose_monitor.errors import StaleError
from rose_monitor.exchange.upload import Upload
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, LedgerAhead

STORED = "patient,arm,enrolled\nA,low,2025-01-06\nB,high,2025-01-06\nC,low,2025-01-06"
SCANS = """patient,arm,enrolled,response,response_date
A,low,2025-01-06,SD,2025-03-03
B,high,2025-01-06,,
N,high,2025-02-03,PD,2025-03-31"""
MOMENTS = {"once planned": (Importer, "prepare"), "once chained": (LedgerAhead, "flush")}


@pytest.fixture
def after(monkeypatch):
    """Does something after a step of an import, the first few times. Gives the steps taken."""

    def arrange(moment, action, times=1):
        owner, name = MOMENTS[moment]
        plain, steps = getattr(owner, name), []

        def step(*arguments):
            result = plain(*arguments)
            steps.append(name)
            if len(steps) <= times:
                action()
            return result

        monkeypatch.setattr(owner, name, step)
        return steps

    return arrange


def impatient(trial):
    """Refuses at once if the import holds the lock."""
    return Database(trial.db.location, longest_wait=0.001)


def scan(db, trial, patient, response, day):
    conduct.outcome(db, trial.id, patient, response=response, date=day)


def histories(trial):
    patients = current(trial.db, trial.id).patients
    return {p.id: [(a.number, a.value, str(a.when)) for a in p.assessments] for p in patients}


@pytest.mark.parametrize("moment", MOMENTS)
def test_entries_meanwhile_are_kept_and_only_their_patients_are_planned_again(trial, after, moment):
    def entries():
        for patient in "ABC":
            scan(impatient(trial), trial, patient, "PR", "2025-04-28")

    trial.load(STORED)
    steps = after(moment, entries)
    imported = trial.load(SCANS, best_response=True)
    assert (imported.added, imported.changed, imported.unchanged, len(steps)) == (1, 1, 1, 1)
    entered = (1, "PR", "2025-04-28")
    assert histories(trial) == {
        "A": [entered, (2, "SD", "2025-03-03")],
        "B": [entered],
        "C": [entered],
        "N": [(1, "PD", "2025-03-31")],
    }
    assert "not in this file were kept, for A" in " ".join(map(str, imported.warnings))
    assert trial.head()


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_value_that_was_entered_meanwhile_is_not_stored_twice(trial, after, moment):
    trial.load(STORED)
    after(moment, lambda: scan(impatient(trial), trial, "A", "SD", "2025-03-03"))
    assert trial.load(SCANS, best_response=True).changed == 0
    assert histories(trial)["A"] == [(1, "SD", "2025-03-03")]


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_value_that_was_entered_meanwhile_is_not_replaced_unasked(trial, after, moment):
    trial.load(STORED)
    after(moment, lambda: scan(impatient(trial), trial, "A", "PR", "2025-03-03"))
    with pytest.raises(RoseError, match="The file changes stored values"):
        trial.load(SCANS, best_response=True)
    assert histories(trial) == {"A": [(1, "PR", "2025-03-03")], "B": [], "C": []}


@pytest.mark.parametrize("moment", MOMENTS)
def test_nor_is_it_replaced_on_the_strength_of_a_preview_without_it(trial, after, moment):
    trial.load(STORED)
    file, options = Upload("scans.csv", SCANS.encode()), ImportOptions(best_response=True)
    seen = preview_import(trial.db, trial.id, file, options).seen
    after(moment, lambda: scan(impatient(trial), trial, "A", "PR", "2025-03-03"))
    with pytest.raises(StaleError):
        trial.import_file(file, options, reason="Weekly transfer", seen=seen)
    assert histories(trial) == {"A": [(1, "PR", "2025-03-03")], "B": [], "C": []}


@pytest.mark.slow
@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize("times", [1, 3])
def test_enrollments_meanwhile_neither_wait_nor_put_it_off_for_ever(trial, after, moment, times):
    numbers = count(1)
    after(
        moment,
        lambda: conduct.enroll(impatient(trial), trial.id, f"E{next(numbers)}", arm="low"),
        times,
    )
    assert trial.load(SCANS, best_response=True).added == 3
    assert list(histories(trial)) == [*(f"E{n + 1}" for n in range(times)), "A", "B", "N"]
    assert histories(trial)["N"] == [(1, "PD", "2025-03-31")]
    assert trial.head()


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"])
@given(text=st.text('%s[]",:\\é', min_size=1), is_signed_in=st.booleans())
@example(text='[""]', is_signed_in=False)
@example(text='"authenticated":true,"record_hash":"None",', is_signed_in=False)
def test_no_text_is_taken_for_a_gap_in_a_hash(trial, text, is_signed_in):
    with trial.db.as_user(text).writing() as ledger:
        ledger.authenticated = is_signed_in
        ledger.add(Event(trial.id, "note", text, old=[""], new=text, reason=text))
        mapping = {"name": text, "options": text}
        ledger.add(Event(trial.id, "note", text), tables.mappings, **mapping)
    assert conduct.verify(trial.db).head == ledger.head
    assert trial.head()


def test_an_import_that_waited_for_the_lock_bears_the_time_that_it_was_stored(trial, monkeypatch):
    later, writing = clock.now() + timedelta(minutes=20), Database.writing

    def after_a_wait(db):
        monkeypatch.setattr(clock, "now", lambda: later)
        return writing(db)

    monkeypatch.setattr(Database, "writing", after_a_wait)
    trial.load(STORED)
    assert {e.time for e in trial.audit() if e.action == "import"} == {clock.timestamp(later)}
    assert trial.head()
