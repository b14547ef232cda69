"""Real processes, at the same moment or killed part-way."""

import json
import signal
from collections import Counter
from textwrap import dedent

import pytest

from rose_monitor import Database, conduct
from tests.support.outside import finish, sql, start_python, start_rose
from tests.support.protocols import fixed, protocol_text

pytestmark = pytest.mark.slow

WORKER = dedent("""
    import sys
    from rose_monitor import Database, conduct
    db, name = Database(sys.argv[1]), sys.argv[2]
    for number in range(5):
        patient = f"{name}-{number}"
        print(patient, conduct.randomize(db, "T", patient).arm)
        conduct.outcome(db, "T", patient, response="PR" if number == 0 else "PD")
""")

# Kills itself as the numbered statement that writes is about to run, or at the commit.
DYING_IMPORT = dedent("""
    import itertools, os, signal, sys
    from sqlalchemy import Engine, event
    from rose_monitor import Database, conduct
    moment, writes = sys.argv[3], itertools.count(1)

    def die_if(reached):
        if reached:
            os.kill(os.getpid(), signal.SIGKILL)

    @event.listens_for(Engine, "before_cursor_execute")
    def writing(connection, cursor, statement, *_):
        die_if(statement.startswith("INSERT") and str(next(writes)) == moment)

    event.listen(Engine, "commit", lambda _: die_if(moment == "commit"))
    conduct.import_file(Database(sys.argv[1]), "T", sys.argv[2])
    die_if(moment == "after")
""")


def test_eight_writers_and_a_backup_lose_nothing(new_trial, new_location):
    trial = new_trial(design=fixed((20, 20, 0.1)))
    workers = [start_python("-c", WORKER, trial.location, f"W{number}") for number in range(8)]
    while not trial.patients():
        assert workers[0].poll() in (None, 0)
    backup = conduct.backup(trial.db, "during.backup")
    told = dict(line.split() for worker in workers for line in finish(worker).splitlines())
    stored = trial.patients(closed=True)
    assert {each.patient: each.arm for each in stored} == told
    assert Counter(told.values()) == {"low": 20, "high": 20}
    assert Counter(each.outcome for each in stored) == {"responder": 8, "non-responder": 32}
    assert conduct.verify(trial.db, head=backup.head).ok
    copy = Database(new_location("sqlite"))
    conduct.restore(copy, "during.backup")
    assert conduct.verify(copy).head == backup.head


def test_a_look_asked_for_at_the_same_moment_is_held_once(trial):
    trial.add("PD PD", "PR PD")
    racers = [
        start_rose("analyze", "T", "interim", "--json", "--db", trial.location) for _ in range(3)
    ]
    assert {json.loads(finish(racer))["version"] for racer in racers} == {1}
    assert sql(trial.location, "SELECT count(*) FROM looks") == [(1,)]


def test_trials_registered_at_the_same_moment_share_one_new_database(
    backend, new_location, tmp_path
):
    location = new_location(backend)
    for name in "ABC":
        (tmp_path / name).write_text(protocol_text(trial={"id": name, "title": "x"}))
    for racer in [start_rose("register", name, "--db", location) for name in "ABC"]:
        finish(racer)
    assert [each.trial for each in conduct.trials(Database(location))] == ["A", "B", "C"]
    assert conduct.verify(Database(location)).ok


@pytest.mark.no_cover
@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="Windows has no SIGKILL")
def test_a_killed_import_leaves_all_of_itself_or_none(trial):
    # Enough rows that SQLite spills them into the file before the commit.
    file = trial.write("patient,arm,response\n" + "".join(f"P{n},low,PR\n" for n in range(3000)))
    head = trial.head()
    for moment in ("1", "3", "5", "commit"):
        finish(start_python("-c", DYING_IMPORT, trial.location, file, moment), -signal.SIGKILL)
        assert (trial.head(), trial.patients()) == (head, [])
    finish(start_python("-c", DYING_IMPORT, trial.location, file, "after"), -signal.SIGKILL)
    assert trial.head() != head
    assert Counter(trial.outcomes().values()) == {"responder": 3000}
