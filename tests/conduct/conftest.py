import pytest


@pytest.fixture
def backend():
    """The logic is the same on both. Tests that depend on the kind ask for `both_databases`."""
    return "sqlite"
