"""A patient who had no dose is in no count of safety, however the file says so."""

import pytest

from tests.exchange.stored import said, stored
from tests.support.protocols import TOXICITY


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "treated", "untreated"),
    [
        ("SAFFL", "Y", "N"),
        ("SAFFN", "1", "0"),
        ("IT.DM.ARMNRS", "", '"ASSIGNED, NOT TREATED"'),
        ("ARMNRS", "NA", "Randomised not treated"),
        ("Safety Population", "Yes", "No"),
        ("Treated?", "yes", "no"),
        ("Never dosed", "", "Y"),
        ("ACTARM,ARMNRS,SAFFL", "960 mg,,Y", ',"ASSIGNED, NOT TREATED",N'),
    ],
)
def test_the_ways_to_say_it(new_trial, header, treated, untreated):
    trial = new_trial(toxicity=TOXICITY | {"events": {"min_grade": 3}})
    file = f"USUBJID,ARM,{header}\nA,high,{treated}\nB,high,{untreated}\nC,high,{treated}\n"
    assert said(trial.load(file)) == ""
    pooled = trial.status().pooled
    assert (pooled.enrolled, pooled.treated, pooled.toxicity_known) == (3, 2, 2)
    assert trial.load(file).unchanged == 3


def test_the_mark_outweighs_a_dose_that_was_filled_in_for_everyone(trial):
    result = trial.load("USUBJID,TRT01P,TRT01A,SAFFL\nA,low,low,Y\nB,low,low,N\n")
    assert "though TRT01A names one: B" in said(result)
    assert stored(trial, "received")["B"] == "none"


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("SAFFL,ARMNRS", "Y,NOT TREATED", "row 2 says that they were treated"),
        ("ACTARM,ARMNRS", ",UNPLANNED TREATMENT", "row 2 has an unplanned treatment"),
        ("SAFFL,first", "N,2025-02-03", "Row 2: A would have a first dose"),
        ("ARMNRS", "LOST", "Row 2, column ARMNRS: 'LOST' is an unknown"),
    ],
)
def test_what_cannot_be_settled_is_refused(trial, header, cells, message):
    mapped = ["first_dose_date=first"] * ("first" in header)
    trial.refuses(message, "load", f"USUBJID,ARM,{header}\nA,low,{cells}\n", map=mapped)


@pytest.mark.parametrize(
    ("header", "filled", "value"),
    [("SAFFL", "Y", "treated:=no"), ("ACTARM", "low", "received:=none")],
)
def test_a_blank_is_pointed_out_and_the_advice_works(trial, header, filled, value):
    file = f"USUBJID,ARM,{header}\nA,low,{filled}\nB,low,\n"
    warning = said(trial.load(file))
    assert (
        f"their arm's dose: B. If they have had no dose, say so with --value '{value}'" in warning
    )
    assert said(trial.load(file, value=[value])) == ""
    assert stored(trial, "received")["B"] == "none"


def test_a_patient_who_has_since_been_treated(trial):
    trial.load("USUBJID,ARM,SAFFL\nA,low,N\n")
    later = "USUBJID,ARM,SAFFL\nA,low,Y\n"
    trial.refuses("A, received: was none, now low", "load", later)
    trial.load(later, reason="Dosed since")
    assert trial.status().pooled.treated == 1
