import pytest

from tests.support.web import quick_hashes  # noqa: F401
from tests.transfers.cuts import MEASURES


@pytest.fixture
def backend():
    """Tests that depend on the kind of database ask for both."""
    return "sqlite"


@pytest.fixture
def trial(new_trial):
    return new_trial(measures=MEASURES)
