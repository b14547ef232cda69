"""Which value of a measure counts, and which values may be stored."""

import pytest

from rose_monitor.conduct.looks import requests
from rose_monitor.conduct.patients.entry import mend
from rose_monitor.errors import EntryError
from rose_monitor.patients.kinds.measurement import MEASUREMENTS
from tests.exchange.stored import said, stored
from tests.support.protocols import fixed

WEIGHT = {"id": "weight", "label": "Weight, kg", "kind": "number", "role": "baseline"}
AUC = {"id": "auc", "label": "AUC", "kind": "number", "role": "exposure"}
DATED = ["measure.auc=auc", "measure_date=day"]
RANGED = [WEIGHT | {"range": [30, 250]}, AUC]


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture
def trial(new_trial):
    """Everyone enrolled on 10 January, and L1 was first dosed on the 20th."""
    trial = new_trial(measures=[WEIGHT, AUC], design=fixed((4, 4, 0.1)))
    trial.add(low="PR PD PD PD", high="PR PR PD PD")
    trial.event("L1", "first-dose", date="2025-01-20")
    return trial


def weigh(trial, patient, values):
    for day, value in values.items():
        trial.measure(patient, {"weight": value}, date=day and f"2025-{day}")


def texts(look, kind):
    return [each.text for each in look.deviations if each.kind == kind]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("patient", "values", "baseline", "is_late"),
    [
        ("L1", {"01-12": 81, "01-20": 82, "01-21": 83, "05-01": 60}, 82, False),
        ("L1", {"05-01": 60, "02-01": 77}, 77, True),
        ("L1", {None: 90, "02-01": 77}, 90, False),
        ("L1", {None: 90, "01-15": 88}, 88, False),
        ("L1", {"01": 70, "01-12": 81}, 81, False),
        ("L1", {"01": 70, "01-25": 81}, 70, True),
        ("L2", {"01-03": 64, "01-10": 65, "01-12": 66}, 65, False),
    ],
)
def test_a_baseline_is_the_last_value_by_the_first_dose(trial, patient, values, baseline, is_late):
    weigh(trial, patient, values)
    look = trial.look()
    assert look.evidence.measures["weight"]["low"].median == baseline
    assert trial.status().pooled.baseline["weight"].median == baseline
    assert [f"({patient})" in each for each in texts(look, "late-baseline")] == [True] * is_late


def test_without_any_date_to_go_by_the_earliest_is_the_baseline(trial):
    trial.correct("L2", values={"enrolled": ""}, reason="Not known")
    weigh(trial, "L2", {"01-03": 64, "01-09": 65})
    look = trial.look()
    assert look.evidence.measures["weight"]["low"].median == 64
    assert texts(look, "late-baseline")


def test_any_other_measure_is_the_latest(trial):
    trial.measure("L1", {"auc": 500}, date="2025-01-20")
    trial.measure("L1", {"auc": 700}, date="2025-02-20")
    assert trial.look().evidence.measures["auc"]["low"].median == 700


def test_a_look_of_an_earlier_edition_keeps_the_latest(trial, monkeypatch):
    weigh(trial, "L1", {"02-01": 77, "03-01": 61})
    with monkeypatch.context() as earlier:
        earlier.setattr(requests, "EDITION", 2)
        trial.look()
    look = trial.look()
    assert look.evidence.measures["weight"]["low"].median == 61
    assert not texts(look, "late-baseline")
    assert trial.head()
    assert "baseline measure is the exception" not in trial.html("final")


def test_an_export_keeps_the_baseline(trial):
    weigh(trial, "L1", {"01-12": 81, "05-01": 60})
    assert trial.load(trial.export(trial.path(".csv")).path).unchanged == 8
    assert trial.look().evidence.measures["weight"]["low"].median == 81


def test_a_range_holds_on_every_way_in(trial):
    trial.amend(measures=RANGED)
    weigh(trial, "L1", {"01-11": 30, "01-12": 250})
    outside = "weight of 250.1 is outside the protocol's range of 30 to 250"
    trial.refuses(outside, "measure", "L2", {"weight": "250.1"})
    trial.refuses(outside, "measure", "L1", {"weight": "250.1"}, date="2025-01-12", reason="Slip")
    with pytest.raises(EntryError, match=outside):
        mend(trial.db, trial.id, "L1", MEASUREMENTS, 2, {"measure.weight": "250.1"}, reason="Slip")
    file = "patient,kg,day\nL2,70,2025-01-08\nL2,250.1,2025-01-09\n"
    trial.refuses(
        f"Row 3: L2's {outside}", "load", file, map=["measure.weight=kg", "measure_date=day"]
    )
    export = trial.export(trial.path(".csv")).path.read_text()
    trial.refuses(outside, "load", export.replace("250", "250.1"), reason="Edited")


def test_a_stored_value_outside_a_new_range_stays_and_is_pointed_out(trial):
    weigh(trial, "L1", {"01-12": 810})
    assert "outside the protocol's range of 30 to 250" in said(trial.amend(measures=RANGED))
    trial.measure("L1", {"auc": 500}, date="2025-02-01")
    assert trial.load(trial.export(trial.path(".csv")).path).unchanged == 8
    (text,) = texts(trial.look(), "out-of-range")
    assert "weight" in text
    assert "(L1)" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    "again", [{"as_of": "2025-03-20"}, {"map": DATED}, {"map": DATED, "complete": True}]
)
def test_importing_again_lifts_the_block_of_an_undated_measure(trial, again):
    file, options = "patient,auc,day\nL1,640,2025-02-03\n", {"map": ["measure.auc=auc"]}
    trial.load(file, **options)
    trial.refuses("undated records.*L1.*--as-of", "analyze", "final", cutoff="2025-03-31")
    assert trial.load(file, **options | again).changed == 1
    assert len(stored(trial, "measurements")["L1"]) == 1
    assert trial.look(cutoff="2025-03-31").evidence.measures["auc"]["low"].median == 640


def test_a_later_day_of_knowing_changes_nothing(trial):
    trial.load("patient,x\nL1,640\n", map=["measure.auc=x"], as_of="2025-03-20")
    assert trial.load("patient,x\nL1,640\n", map=["measure.auc=x"]).changed == 0
