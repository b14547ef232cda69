import json
import shlex
from itertools import count

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from rose_monitor.cli import main
from tests.support.postgres import throwaway_server
from tests.support.trial import Trial

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
_numbers = count()


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ROSE_DB", raising=False)
    monkeypatch.setenv("ROSE_USER", "tester")


@pytest.fixture(scope="session")
def postgres_server():
    """A real throwaway server. If it cannot start, its tests fail: they never skip."""
    with throwaway_server() as server:
        yield server


@pytest.fixture
def new_location(request, tmp_path):
    """Gives a place for a new database of the named kind."""

    def place(kind):
        name = f"rose_{next(_numbers)}"
        if kind == "sqlite":
            return str(tmp_path / f"{name}.db")
        import psycopg

        server = request.getfixturevalue("postgres_server")
        with psycopg.connect(server.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return server.url(name)

    return place


@pytest.fixture(params=["sqlite", "postgres"])
def backend(request):
    return request.param


@pytest.fixture
def new_trial(backend, new_location, tmp_path):
    """Registers a trial in a new database. A test that uses it runs on both kinds."""

    def register(**tables):
        folder = tmp_path / f"files-{next(_numbers)}"
        folder.mkdir()
        return Trial(new_location(backend), folder, **tables)

    return register


@pytest.fixture
def trial(new_trial):
    return new_trial()


@pytest.fixture
def rose():
    """Runs a command line in this process, and checks its exit code."""

    def run(line, code=0):
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return json.loads(result.stdout) if "--json" in line and result.stdout else result

    return run
