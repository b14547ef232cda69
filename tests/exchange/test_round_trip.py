"""An export, imported into an empty trial, is the same trial."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from rose_monitor import RoseError, clock
from rose_monitor.conduct.transactions import current
from rose_monitor.errors import EntryError
from rose_monitor.exchange.export.writing import table_bytes
from rose_monitor.patients.kinds.milestone import IN_ORDER
from tests.exchange.stored import stored
from tests.support.protocols import MEASURES, TOXICITY

ENDINGS = (".csv", ".xlsx", ".json")
TABLES = {
    "measures": MEASURES,
    "randomization": {"strata": {"Region": ["NA", "EU"]}},
    "endpoint": {"confirm_days": 28},
    "toxicity": TOXICITY | {"events": {"min_grade": 3, "related": True}},
}
TERMS = ["Rash", 'a" , b"; c', "=1+1", '="007"', "'-x", "_x0041_", "皮疹 🙂", "a\\n|b", "#REF!"]
START = date(2025, 1, 6)


def fill(trial, chance, monkeypatch):
    """Random entries by hand, each made on a day of its own."""

    def day(first, last):
        on = START + timedelta(chance.randint(first, last))
        entered = on + timedelta(chance.choice([0, 3, 60]))
        monkeypatch.setattr(clock, "today", lambda: entered)
        return str(on)[: chance.choice([10, 10, 7])]

    def maybe(*values):
        return chance.choice([None, *values])

    for patient in map("P{}".format, range(6)):
        if chance.random() < 0.5:
            trial.randomize(patient, date=day(0, 20), strata={"Region": "NA"})
        else:
            arm, cohort = chance.choice(["low", "high"]), maybe(None, None, "expansion")
            trial.enroll(patient, arm=arm, date=maybe(day(0, 20)), cohort=cohort)
        trial.correct(patient, values={"stratum.Region": maybe("NA", "EU") or ""}, reason="True")
        for _ in range(4):
            with suppress(EntryError):  # Such as two values for one month.
                value = chance.choice(["CR", "PR", "SD", "PD"])
                confirmed = value[1] == "R" and chance.random() < 0.4
                trial.outcome(
                    patient, response=value, date=maybe(day(60, 200)), confirmed=confirmed
                )
            with suppress(EntryError):
                trial.adverse(
                    patient,
                    term=chance.choice(TERMS),
                    date=day(-20, 200),
                    grade=chance.randint(1, 4),
                    serious=maybe(True, False),
                    related=maybe(True, False),
                    action=maybe("none", "reduced"),
                    body_system=maybe(*TERMS),
                )
            with suppress(EntryError):
                values = {"age": chance.randint(40, 80), "auc": chance.random(), "sex": "F"}
                trial.measure(patient, values, date=maybe(day(0, 200)))
        for kind, first in zip(IN_ORDER, (60, 120, 170, 260), strict=True):
            if chance.random() < 0.5:
                trial.event(patient, kind, date=day(first, first + 9), cause=maybe("NA", *TERMS))
    monkeypatch.setattr(clock, "today", lambda: date(2026, 1, 5))


def records(trial):
    patients = current(trial.db, trial.id).patients
    return [
        replace(
            each,
            strata=each.true_strata,
            randomized_in=None,
            randomized_elsewhere_in=each.strata_as_randomized,
        )
        for each in patients
    ]


def analysis(trial, cutoff):
    try:
        found = trial.look(cutoff=cutoff, reason="To compare")
    except RoseError as refusal:
        return refusal.cause
    trial.retract("look", reason="To compare again")
    return found.low, found.high, found.toxicity, found.evidence, found.recommendation


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_random_trial_survives_each_format(new_trial, monkeypatch, seed):
    trial = new_trial(**TABLES)
    fill(trial, random.Random(seed), monkeypatch)
    for ending in ENDINGS:
        file, empty = trial.export(trial.path(ending)).path, new_trial(**TABLES)
        assert (trial.load(file).unchanged, empty.load(file).added) == (6, 6)
        assert records(empty) == records(trial)
    for cutoff in ("2025-06-30", "2026-01-05"):
        assert analysis(empty, cutoff) == analysis(trial, cutoff)
    assert isinstance(analysis(empty, "2026-01-05"), tuple)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ENDINGS)
def test_hundreds_of_events_go_on_into_further_cells(new_trial, ending):
    trial, empty = new_trial().add(low="PR"), new_trial()
    rows = (f"L1,{n} {'_x0041_🙂' * 20},1,2025-02-01\n" for n in range(400))
    trial.load("patient,term,grade,onset\n" + "".join(rows), adverse_events=True)
    empty.load(file := trial.export(trial.path(ending)).path)
    assert (records(empty), len(records(empty)[0].adverse_events)) == (records(trial), 400)
    if ending == ".xlsx":
        assert {each.data_type for each in load_workbook(file).active[2] if each.value} == {"s"}


def test_what_no_cell_can_hold_is_refused():
    with pytest.raises(RoseError, match="reason in row 2 is too long"):
        table_bytes(".xlsx", ["reason"], [{"reason": "x" * 32_768}])


def test_a_value_mended_in_an_export_is_a_change(new_trial):
    trial = new_trial(measures=MEASURES).add(low="PR")
    for value, day in ((90, "2025-03-01"), (80, "2025-02-01")):
        trial.measure("L1", {"auc": value}, date=day)
    (row,) = json.loads(trial.export(trial.path(".json")).path.read_text())
    mended = json.dumps([row | {"measure.auc": 95}])
    trial.refuses("auc on 2025-03-01: was 90, now 95", "load", mended, ending=".json")


def test_cohorts_and_dose_labels_are_as_they_stand(new_trial):
    trial, empty = new_trial().add(low="PR"), new_trial()
    trial.decide("select-low", reason="Enough", date="2025-04-01")
    trial.amend(arms={"low": "200 mg", "high": "960 mg"})
    trial.enroll("E1", arm="low", date="2025-05-01")
    assert stored(trial, "cohort", "dose_label") == {
        "L1": ("randomized", "240 mg"),
        "E1": ("expansion", "200 mg"),
    }
    file = trial.export(trial.path(".csv")).path
    assert (trial.load(file).unchanged, empty.load(file).added) == (2, 2)
    assert stored(empty, "cohort") == {"L1": "randomized", "E1": "expansion"}


def test_an_export_of_the_first_release_imports_as_it_did(new_trial):
    exports = json.loads((Path(__file__).parents[1] / "released/0.1.0/exports.json").read_text())
    trial, row = new_trial(), exports["STRATA"][0] | {"cohort": "expansion"}
    result = trial.load(json.dumps([row]), ending=".json")
    assert result.unused_columns == ("counts_as", "strata", "cohort")
    assert stored(trial, "response_history")["S0"] == row["response_history"]
