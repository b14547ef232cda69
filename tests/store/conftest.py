import pytest

from tests.support.protocols import TOXICITY


@pytest.fixture
def full_trial(new_trial):
    """A trial with a row in every table."""
    trial = new_trial(toxicity=TOXICITY).add("PD PD", "PR! PD")
    trial.look("interim")
    trial.decide("continue", reason="As recommended")
    trial.decide("select-low", reason="A slip")
    trial.retract("decision", reason="A slip")
    trial.randomize("R1")
    trial.withdraw("R1", reason="Déménagé")
    return trial
