"""A server's settings are named for what they are, and never lead to a second store."""

import psycopg
import pytest
from sqlalchemy import make_url

from rose_monitor import Database, conduct
from rose_monitor.errors import StoreError
from rose_monitor.store import schema
from rose_monitor.store.inserting import MANY_ROWS
from tests.support.outside import sql
from tests.support.protocols import protocol_text

STORES = "SELECT schemaname FROM pg_tables WHERE tablename = 'audit_entries' ORDER BY 1"


@pytest.fixture
def backend():
    return "postgres"


def with_parameters(location, **parameters):
    return make_url(location).update_query_dict(parameters).render_as_string(hide_password=False)


def set_for_everyone(location, setting):
    sql(location, f"ALTER DATABASE {make_url(location).database} SET {setting}")


def refuses_everything(trial, db, message):
    for action in (
        lambda: conduct.trials(db),
        lambda: conduct.upgrade(db),
        lambda: conduct.register(db, trial.write(protocol_text())),
        lambda: conduct.restore(db, "b"),
    ):
        with pytest.raises(StoreError, match=message):
            action()
    assert sql(trial.location, STORES) == [("public",)]


@pytest.mark.slow
@pytest.mark.parametrize("beside", ["SELECT 1", "CREATE TABLE other.notes (note text)"])
def test_a_store_off_the_search_path(trial, beside):
    head = conduct.backup(trial.db, "b").head
    sql(trial.location, "CREATE SCHEMA other", beside)
    set_for_everyone(trial.location, "search_path = other")
    refuses_everything(trial, trial.db, r"schema public, .* not on your search_path \(other\)")
    with pytest.raises(StoreError) as refusal:
        trial.status()
    advised = str(refusal.value).split()[-1].rstrip(".")
    assert conduct.verify(Database(f"{trial.location}&{advised}")).head == head


@pytest.mark.slow
def test_a_store_in_a_schema_that_the_role_may_not_use(trial):
    conduct.backup(trial.db, "b")
    sql(
        trial.location,
        "CREATE ROLE barred LOGIN",
        "CREATE SCHEMA AUTHORIZATION barred",
        "REVOKE ALL ON SCHEMA public FROM PUBLIC",
    )
    url = make_url(trial.location).set(username="barred").render_as_string(hide_password=False)
    for location in (url, with_parameters(url, options="-csearch_path=public,barred")):
        refuses_everything(trial, Database(location), "schema public, .* lacks the USAGE")


@pytest.mark.slow
def test_a_url_that_names_a_schema_has_a_store_of_its_own(trial):
    sql(trial.location, "CREATE SCHEMA own")
    own = Database(with_parameters(trial.location, options="-c search_path=own"))
    conduct.register(own, trial.write(protocol_text(trial={"id": "U", "title": "x"})))
    assert [each.trial for db in (trial.db, own) for each in conduct.trials(db)] == ["T", "U"]
    set_for_everyone(trial.location, "search_path = own")
    assert conduct.verify(trial.db) == conduct.verify(own)


def test_a_migration_adds_its_tables_beside_the_others(trial):
    sql(trial.location, "CREATE SCHEMA first")
    set_for_everyone(trial.location, "search_path = first, public")
    with trial.db.writing() as ledger:
        schema.migrate(ledger.connection, trial.db.backend)
        assert ledger.connection.exec_driver_sql("SELECT current_schema()").scalar() == "public"


def test_a_search_path_that_leads_nowhere(new_location, tmp_path):
    (tmp_path / "p.toml").write_text(protocol_text())
    db = Database(with_parameters(new_location("postgres"), options="-csearch_path=typo"))
    with pytest.raises(StoreError, match="search_path names no schema"):
        conduct.register(db, "p.toml")


@pytest.mark.parametrize("timeout", ["lock", "statement"])
def test_a_timeout(trial, timeout):
    db = Database(with_parameters(trial.location, options=f"-c{timeout}_timeout=200"))
    with psycopg.connect(trial.location) as other:
        other.execute("LOCK TABLE enrollments")
        with pytest.raises(StoreError, match=f"Nothing was stored.*{timeout}_timeout") as refusal:
            conduct.randomize(db, "T", "P")
    assert f"{timeout} timeout" in refusal.value.cause


def test_a_timeout_of_an_idle_transaction(trial):
    setting = "-cidle_in_transaction_session_timeout=300"
    db = Database(with_parameters(trial.location, options=setting))
    idle = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"
    with pytest.raises(StoreError, match=r"timeout.*Nothing was stored"), db.writing():  # noqa: PT012
        while sql(trial.location, idle):
            pass


@pytest.mark.slow
def test_an_encoding_that_cannot_hold_the_text(trial, postgres_server):
    with psycopg.connect(trial.location, autocommit=True) as connection:
        connection.execute("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    latin = Database(with_parameters(postgres_server.url("latin"), client_encoding="latin1"))
    message = "encoding LATIN1, which cannot hold .* Nothing was stored"
    trial.enroll("P", arm="low", site="Łódź")
    with pytest.raises(StoreError, match=message):
        conduct.restore(latin, conduct.backup(trial.db, "b").path)
    conduct.register(latin, trial.write(protocol_text()))
    conduct.enroll(latin, "T", "P", arm="low", site="Orléans")
    with pytest.raises(StoreError, match=message) as refusal:
        conduct.enroll(latin, "T", "Q", arm="low", site="Łódź")
    assert "0x" not in str(refusal.value)
    many = "".join(f"M{n},low,2025-01-06,Łódź\n" for n in range(MANY_ROWS))
    with pytest.raises(StoreError, match=message):
        conduct.import_file(latin, "T", trial.write(f"patient,arm,enrolled,site\n{many}"))
    assert [each.site for each in conduct.patients(latin, "T")] == ["Orléans"]
