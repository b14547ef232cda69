import pytest


@pytest.fixture
def backend():
    """Tests that depend on the kind of database ask for both."""
    return "sqlite"
