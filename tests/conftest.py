import gc
import json
import os
import shlex
import shutil
from itertools import count

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from rose_monitor import Database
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

# As the command does. Idle BLAS threads spin, and the collector would keep walking every library.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)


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
        return request.getfixturevalue("postgres_server").create(name)

    return place


def _migrated(location):
    with Database(location, "tester").writing(create=True):
        return location


@pytest.fixture(scope="session")
def _sqlite_copies(tmp_path_factory):
    original = _migrated(tmp_path_factory.mktemp("migrated") / "rose.db")
    return lambda folder, name: shutil.copy(original, str(folder / f"{name}.db"))


@pytest.fixture(scope="session")
def _postgres_copies(postgres_server):
    _migrated(postgres_server.create("migrated"))
    return lambda folder, name: postgres_server.create(name, template="migrated")


@pytest.fixture(params=["sqlite", "postgres"])
def backend(request):
    return request.param


@pytest.fixture
def new_trial(request, backend, tmp_path):
    """Registers a trial in a new database of each `backend`."""
    # Migrating takes longer than most tests do, so it is done once and copied.
    copy = request.getfixturevalue(f"_{backend}_copies")

    def register(**tables):
        folder = tmp_path / f"files-{next(_numbers)}"
        folder.mkdir()
        return Trial(copy(tmp_path, f"rose_{next(_numbers)}"), folder, **tables)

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
