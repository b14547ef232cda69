import pytest

from tests.support.protocols import MEASURES, TOXICITY
from tests.support.trial import Trial


@pytest.fixture(autouse=True)
def pool_size():
    """Here a database is opened, and written to its disk, just as a command does it."""
    return 0


@pytest.fixture
def full_trial(copy_of, tmp_path):
    """A trial with a row in every table."""
    location, original = copy_of(_fill)
    return original.moved(location, tmp_path)


def _fill(location, folder):
    trial = Trial(location, folder, toxicity=TOXICITY, measures=MEASURES).add("PD PD", "PR! PD")
    trial.event("L1", "death", date="2025-03-11")
    trial.adverse("H1", term="Rash", grade=2, date="2025-02")
    trial.measure("H1", {"age": 71})
    trial.look("interim")
    trial.decide("continue", reason="As recommended")
    trial.decide("select-low", reason="A slip")
    trial.retract("decision", reason="A slip")
    trial.randomize("R1")
    trial.withdraw("R1", reason="Déménagé")
    return trial
