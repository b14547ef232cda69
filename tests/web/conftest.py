import multiprocessing
import sys

import pytest

from rose_monitor.web import worker
from tests.support.protocols import MEASURES, TOXICITY
from tests.support.web import Site, quick_hashes  # noqa: F401


@pytest.fixture
def backend():
    """Tests that depend on the kind of database ask for both."""
    return "sqlite"


@pytest.fixture(autouse=True)
def warm_workers(monkeypatch):
    """A worker's imports take seconds. Here each is forked from a process that has made them."""
    if sys.platform == "linux":
        processes = multiprocessing.get_context("forkserver")
        processes.set_forkserver_preload(["tests.support.worker_imports"])
        monkeypatch.setattr(worker, "_PROCESSES", processes)


@pytest.fixture
def new_site(new_trial, quick_hashes):  # noqa: F811
    def serve(settings=None, **tables):
        return Site(new_trial(**tables), **settings or {})

    return serve


@pytest.fixture
def site(new_site):
    """Patient L1 is at Leeds, and Y1 at York."""
    served = new_site(
        toxicity=TOXICITY, measures=MEASURES, randomization={"strata": {"ecog": ["0", "1"]}}
    )
    served.trial.enroll("L1", arm="low", date="2025-01-10", site="Leeds")
    served.trial.enroll("Y1", arm="high", date="2025-01-10", site="York")
    return served
