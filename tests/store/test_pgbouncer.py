"""Through pgbouncer in transaction mode, where no transaction has the session of the last."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from rose_monitor import Database, conduct
from tests.support.outside import sql
from tests.support.pgbouncer import pooled
from tests.support.protocols import protocol_text
from tests.support.web import Site, quick_hashes  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("backend", ["postgres"])]
LEFT_IN_THE_SESSION = """
    SELECT name FROM pg_prepared_statements
    UNION ALL SELECT name FROM pg_settings WHERE source = 'session' AND setting <> reset_val
    UNION ALL SELECT name FROM pg_cursors WHERE is_holdable
    UNION ALL SELECT locktype FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'advisory'
    UNION ALL SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()
    UNION ALL SELECT pg_listening_channels()
"""


@pytest.mark.usefixtures("quick_hashes")
def test_a_trial_needs_one_session_at_a_time_and_leaves_nothing_in_it(
    trial, postgres_server, new_location
):
    with pooled(postgres_server, trial.location, sessions=1) as location:
        trial.db = Database(location, "tester", pool_size=2)
        trial.add("PD PD", "PR PR").look("interim")
        assert Site(trial).as_("stats").get("/trials/T/patients/L1").status == 200
        head = conduct.backup(trial.db, "b").head
        assert conduct.verify(trial.db).ok
        assert sql(location, LEFT_IN_THE_SESSION) == []
        trial.db.close()
    with pooled(postgres_server, new_location("postgres"), sessions=1) as location:
        assert conduct.restore(Database(location), "b").head == head
        assert sql(location, LEFT_IN_THE_SESSION) == []


def test_writers_who_share_sessions_still_take_turns(trial, postgres_server):
    with pooled(postgres_server, trial.location, sessions=2) as location:
        db, patients = Database(location, "tester", pool_size=4), [f"P{n}" for n in range(8)]
        with ThreadPoolExecutor(4) as pool:
            told = list(pool.map(lambda each: conduct.randomize(db, "T", each).arm, patients))
        db.close()
    stored = {each.patient: each.arm for each in trial.patients(closed=True)}
    assert (stored, conduct.verify(trial.db).ok) == (dict(zip(patients, told, strict=True)), True)


def test_the_schema_in_the_url_holds_though_the_pooler_drops_options(trial, postgres_server):
    sql(trial.location, "CREATE SCHEMA pilot")
    protocol = trial.write(protocol_text(trial={"id": "PILOT", "title": "Another"}))
    with pooled(postgres_server, trial.location, sessions=1) as location:
        pilot = Database(f"{location}?options=-csearch_path%3Dpilot")
        conduct.register(pilot, protocol)
        found = [[each.trial for each in conduct.trials(db)] for db in (pilot, Database(location))]
    assert found == [["PILOT"], ["T"]]
