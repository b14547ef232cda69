"""Each way that a database can fail gives one clear message."""

import os
import re
import socket
import stat
import sys
from pathlib import Path

import pytest
from sqlalchemy import make_url

from rose_monitor import Database, RoseError, conduct
from rose_monitor.store.backends import SQLite
from tests.support.outside import drop_triggers, finish, sql, start_rose
from tests.support.protocols import protocol_text

sqlite_only = pytest.mark.parametrize("backend", ["sqlite"])
postgres_only = pytest.mark.parametrize("backend", ["postgres"])
posix_only = pytest.mark.skipif(os.name != "posix", reason="Needs POSIX permissions and limits")
MANY = "patient,arm\n" + "".join(f"P{number},low\n" for number in range(2000))


def with_pragma(monkeypatch, pragma):
    plain = SQLite._open

    def opened(self):
        connection = plain(self)
        connection.execute(f"PRAGMA {pragma}")
        return connection

    monkeypatch.setattr(SQLite, "_open", opened)


def test_a_mistyped_path_creates_nothing(rose):
    for command in ("trials", "status T", "enroll T P --arm low", "verify", "upgrade", "backup b"):
        assert "no database at typo.db" in rose(f"{command} --db typo.db", code=1).stderr
    Path("bad.toml").write_text("[trial]")
    rose("register bad.toml --db typo.db", code=1)
    assert os.listdir() == ["bad.toml"]


@pytest.mark.parametrize("kind", ["text", "foreign"])
def test_a_file_that_is_not_a_rose_database_is_left_as_it_is(rose, kind):
    Path("p.toml").write_text(protocol_text())
    if kind == "text":
        Path("other.db").write_text("patient,arm\n" * 100)
    else:
        sql("other.db", "CREATE TABLE alembic_version (version_num TEXT)")
    before = Path("other.db").read_bytes()
    for command in ("trials", "register p.toml", "upgrade"):
        assert "not a ROSE database" in rose(f"{command} --db other.db", code=1).stderr
    assert Path("other.db").read_bytes() == before


@sqlite_only
def test_a_damaged_file(trial):
    path = Path(trial.location)
    path.write_bytes(path.read_bytes()[:10_000])
    with pytest.raises(RoseError, match="is damaged"):
        trial.status()


@sqlite_only
@pytest.mark.parametrize(
    ("pragma", "message"),
    [("max_page_count = 1", "is full"), ("query_only = ON", "cannot be written to")],
)
def test_a_full_or_read_only_database(trial, monkeypatch, pragma, message):
    with_pragma(monkeypatch, pragma)
    trial.db = Database(trial.location)
    trial.refuses(message, "load", MANY)


@pytest.mark.slow
@sqlite_only
@posix_only
def test_a_disk_that_fills_under_a_real_process(trial):
    import resource

    def limit_files_to(size):
        return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    head, room = trial.head(), limit_files_to(os.path.getsize(trial.location) + 20_000)
    for command in (["import", "T", trial.write(MANY)], ["report", "T", "status", "-o", "r.html"]):
        message = finish(start_rose(*command, "--db", trial.location, preexec_fn=room), code=1)
        assert re.fullmatch(r"Error: [^\n]*(not full|has room)\.\n", message)
    assert trial.head() == head
    assert not [*Path().glob("r.html"), *Path().glob(".rose-*")]


@pytest.mark.slow
@sqlite_only
@posix_only
def test_closed_files_are_readable_by_their_owner_only(trial):
    umask = os.umask(0o022)
    try:
        trial.export("export.csv")
        trial.audit(closed=True, file="audit.csv")
        Path("closed.html").touch()
        trial.report("status", "closed.html", closed=True, force=True)
        trial.report("status", "open.html")
        conduct.backup(trial.db, "rose.backup")
        conduct.restore(Database("restored.db"), "rose.backup")
    finally:
        os.umask(umask)
    private = trial.location, "export.csv", "audit.csv", "closed.html", "rose.backup", "restored.db"
    assert {stat.S_IMODE(os.stat(name).st_mode) for name in private} == {0o600}
    assert stat.S_IMODE(os.stat("open.html").st_mode) == 0o644


@sqlite_only
def test_a_database_is_never_overwritten(trial):
    with pytest.raises(RoseError, match="never overwritten"):
        conduct.backup(trial.db, trial.location, force=True)
    assert trial.head()


def test_an_unreachable_server_shows_no_password(rose):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{not_listening.getsockname()[1]}/rose"
        for url in (f"postgres://u:hunter2@{place}", f"postgresql://u@{place}?password=hunter2"):
            message = rose(f"trials --db {url}", code=1).stderr
            assert message.startswith("Error: Cannot reach postgresql://u")
            assert (message.count("\n"), "hunter2" in message) == (1, False)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://u:hun@ter2@h/d",
        "mysql://u:hunter2@h/d",
        "postgresql://u:hunter2",
        "user=u password=hunter2",
    ],
)
def test_a_malformed_url_is_not_repeated(url):
    with pytest.raises(RoseError, match="must be a SQLite file") as refusal:
        Database(url)
    assert "ter2" not in str(refusal.value)


@postgres_only
def test_a_missing_driver_names_the_extra(trial, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(RoseError, match="postgres extra"):
        conduct.trials(Database(trial.location))


@pytest.mark.slow
@postgres_only
def test_the_documented_grants_are_enough_and_no_more(trial):
    page = (Path(__file__).parents[2] / "docs/reference/protection.md").read_text()
    grants = re.search(r"```sql\n(.*?)```", page, re.DOTALL)[1]
    sql(trial.location, *filter(str.strip, grants.split(";")), "ALTER ROLE rose_user LOGIN")
    url = make_url(trial.location).set(username="rose_user").render_as_string(hide_password=False)
    limited = Database(url.replace("postgresql://", "postgres://"))
    conduct.randomize(limited, "T", "P")
    assert conduct.backup(limited, "rose.backup").head == conduct.verify(limited).head
    with pytest.raises(Exception, match="must be owner"):
        drop_triggers(url)
    sql(trial.location, "REVOKE INSERT ON enrollments FROM rose_user")
    with pytest.raises(RoseError, match="lacks a permission"):
        conduct.randomize(limited, "T", "Q")
    assert len(trial.patients()) == 1
