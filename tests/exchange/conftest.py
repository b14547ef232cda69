import pytest


@pytest.fixture
def backend():
    """Nothing here depends on the kind of database."""
    return "sqlite"


@pytest.fixture
def started(new_trial):
    """A trial whose protocol says when it starts."""
    return new_trial(trial={"id": "T", "title": "A made-up trial", "start": "2025-01-06"})
