import pytest


@pytest.fixture
def backend():
    """Nothing here depends on the kind of database."""
    return "sqlite"
