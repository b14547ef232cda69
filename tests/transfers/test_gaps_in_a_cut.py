"""Rows that say less than they should, and rows that are not there."""

import pytest

from tests.transfers.cuts import CUT, edited, patients, take, warned

LB = "DOMAIN,USUBJID,LBTESTCD,LBDTC,LBSTRESC,LBSTRESU,LBSTNRHI,LBORRES,LBORRESU,LBORNRHI\n"
CENTRAL_READ = "RS,A,OVRLRESP,SD,INDEPENDENT ASSESSOR,Y,2025-03-03\n"


def test_an_original_lab_result_is_read_with_its_own_unit_and_range(trial):
    rows = """LB,A,ALT,2025-02-01,0.5,ukat/L,0.67,30,U/L,40
LB,A,ALT,2025-02-02,,ukat/L,0.67,900,U/L,40
LB,A,ALT,2025-02-03,,,,12 U/L,,
LB,A,ALT,2025-02-04,,,,NOT DONE,,
"""
    said = warned(take(trial, CUT | {"lb.csv": LB + rows}))
    labs = [(each.result, each.unit, each.upper_limit) for each in patients(trial)["A"].labs]
    assert labs == [("0.5", "ukat/L", "0.67"), ("900", "U/L", "40")]
    assert "Row 3: the only result is the original one, in LBORRES, which was read" in said
    assert "Row 4: the only result is the original one, in LBORRES, which was not read" in said


def test_an_original_size_is_converted_and_an_original_response_pointed_out(trial):
    cut = CUT | {
        "tr.csv": "DOMAIN,USUBJID,TRTESTCD,TRDTC,TRSTRESN,TRSTRESU,TRORRES,TRORRESU\n"
        "TR,A,SUMDIAM,2025-01-03,,mm,5.5,cm\n",
        "rs.csv": "DOMAIN,USUBJID,RSTESTCD,RSSTRESC,RSORRES,RSDTC\nRS,A,OVRLRESP,,PR,2025-03-03\n",
    }
    assert "in RSORRES, which was not read" in warned(take(trial, cut))
    assert [each.size for each in patients(trial)["A"].tumour_sizes] == ["55"]


@pytest.mark.parametrize(("reader", "is_used"), [("central", True), ("investigator", False)])
def test_a_cut_without_one_readers_reads_is_called_out(new_trial, reader, is_used):
    trial, lacking = new_trial(endpoint={"reader": reader}), edited(("rs.csv", CENTRAL_READ, ""))
    none = "no responses by the central reader"
    first = warned(take(trial, lacking))
    assert (none in first, "out of date" in first) == (is_used, False)
    assert "no responses" not in warned(take(trial))
    later = warned(take(trial, lacking))
    assert (none in later, "out of date" in later, "protocol uses" in later) == (
        True,
        True,
        is_used,
    )


def test_a_look_names_those_whose_daily_dosing_was_never_ended(trial):
    assert "has no end" not in warned(take(trial))
    unended = edited(("ex.csv", "2025-01-15,2025-03-01", "2025-01-15,"))
    assert "so it counts once (B)" in warned(take(trial, unended, reason="Taken back"))
    assert "daily dosing has no end for B." in warned(
        trial.analyze("final", cutoff="2025-04-15", reason="Early")
    )


@pytest.mark.parametrize("row", ["ONCE,2025-01-15,", "Q3W,2025-01-15,", "QD,2025-03-01,"])
def test_a_last_row_that_is_rightly_one_dose_is_not_doubted(trial, row):
    cut = edited(("ex.csv", "QD,2025-01-15,2025-03-01", row))
    assert "has no end" not in warned(take(trial, cut))


def test_a_dose_that_did_not_occur_was_not_given(trial):
    rows = "EX,A,240,Y,2025-01-08\nEX,A,240,N,2025-01-09\nEX,A,,N,2025-01-10\nEX,A,240,,2025-01-11"
    take(trial, CUT | {"ex.csv": "DOMAIN,USUBJID,EXDOSE,EXOCCUR,EXSTDTC\n" + rows})
    assert [each.amount for each in patients(trial)["A"].doses] == ["240", "0", "0", "240"]


def test_a_lab_result_after_the_death_is_stored_with_a_warning(trial):
    said = warned(take(trial, edited(("lb.csv", "21,2025-02-07", "21,2025-03-21"))))
    assert "dated after the death is stored, and counts (B)" in said
    assert [str(each.when) for each in patients(trial)["B"].labs] == ["2025-03-21"]


def test_only_ids_that_dm_lacks_altogether_are_named(trial):
    cut = CUT | {"ae.csv": CUT["ae.csv"] + "AE,Q7,Sepsis,5,2025-02-01\nAE,Z,Cough,1,2025-02-01\n"}
    said = warned(take(trial, cut, '[dm]\nwhere = ["ARM=240 mg"]'))
    assert said.count("not in DM") == 1
    assert "ae.csv: These IDs are not in DM, and their rows were passed over: Q7." in said
