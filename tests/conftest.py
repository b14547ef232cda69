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
from rose_monitor.store.backends import sqlite
from tests.support.postgres import BACKENDS, throwaway_server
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
_numbers, _originals = count(), {}

# As the command does. Idle BLAS threads spin, and the collector would keep walking every library.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ROSE_DB", "ROSE_SMTP_URL", "ROSE_MAIL_FROM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("ROSE_USER", "tester")


@pytest.fixture(autouse=True)
def pool_size(monkeypatch):
    """Outside the store's own tests, a trial keeps its connection and waits for no disk."""
    monkeypatch.setattr(sqlite, "DURABLE", ["synchronous = OFF"])
    return 1


@pytest.fixture(scope="session")
def postgres_server():
    """A real throwaway server. If it cannot start, its tests fail: they never skip."""
    with throwaway_server() as server:
        yield server


def _place(request, kind, folder, original=None):
    name = f"rose_{next(_numbers)}"
    if kind == "postgres":
        return request.getfixturevalue("postgres_server").create(name, original)
    path = str(folder / f"{name}.db")
    return shutil.copy(original, path) if original else path


@pytest.fixture
def new_location(request, tmp_path):
    """Gives a place for a new database of the named kind."""
    return lambda kind: _place(request, kind, tmp_path)


@pytest.fixture(params=BACKENDS)
def backend(request):
    return request.param


@pytest.fixture
def copy_of(request, backend, tmp_path, tmp_path_factory):
    """Runs `fill(location, folder)` only once. Gives a copy of that database, and what it gave."""

    def copy(fill):
        if (backend, fill) not in _originals:
            folder = tmp_path_factory.mktemp("original")
            location = _place(request, backend, folder)
            _originals[backend, fill] = location, fill(location, folder)
        original, result = _originals[backend, fill]
        return _place(request, backend, tmp_path, original), result

    return copy


def _empty_tables(location, _):
    # Migrating takes longer than most tests do.
    with Database(location, "tester").writing(create=True):
        pass


@pytest.fixture
def new_trial(copy_of, tmp_path, pool_size):
    """Registers a trial in a new database of each `backend`."""
    opened = []

    def register(**tables):
        folder = tmp_path / f"files-{next(_numbers)}"
        folder.mkdir()
        location, _ = copy_of(_empty_tables)
        opened.append(Database(location, "tester", pool_size=pool_size))
        return Trial(opened[-1], folder, **tables)

    yield register
    for each in opened:
        each.close()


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
