"""A cell that a later cut leaves blank."""

import pytest

from tests.transfers.cuts import CUT, edited, moved, patients, take, upload, warned

AE = "DOMAIN,USUBJID,AEDECOD,AESTDTC,AETOXGR,AESER,AEREL,AEACN,AEOUT,AEENDTC\nAE,A,Rash,2025-02-01,"
EX = "DOMAIN,USUBJID,EXSTDTC,EXDOSE,EXDOSU,EXDOSFRQ,EXENDTC\nEX,A,2025-01-08,"
LB = "DOMAIN,USUBJID,LBTESTCD,LBDTC,LBSTRESC,LBSTRESU,LBSTNRHI,LBTOXGR\nLB,A,ALT,2025-02-07,"
TU = "DOMAIN,USUBJID,TULNKID,TUDTC,TUSTRESC,TULOC\nTU,A,T01,2025-01-03,"
FULL = CUT | {
    "ae.csv": AE + "3,Y,NOT RELATED,DOSE REDUCED,RECOVERED/RESOLVED,2025-02-20\n",
    "ex.csv": EX + "120,mg,BID,2025-03-01\n",
    "lb.csv": LB + "130,U/L,40,2\n",
    "tu.csv": TU + "TARGET,LIVER\n",
}
BLANK = CUT | {
    "ae.csv": AE + ",,,,,\n",
    "ex.csv": EX + "120,,,\n",
    "lb.csv": LB + "130,,,\n",
    "tu.csv": TU + "TARGET,\n",
}


@pytest.fixture
def trial(trial):
    take(trial, FULL)
    return trial


def test_a_later_cut_leaves_what_it_would_have_stored_alone(trial):
    before = patients(trial)
    trial.refuses("frequency: was BID, now not known", "transfer", upload(BLANK))
    result = take(trial, BLANK, reason="Taken back at the source")
    kinds = "adverse-events", "dosing", "labs", "lesions"
    assert (moved(result), len(result.corrections)) == (dict.fromkeys(kinds, (0, 1, 0)), 13)
    after_both = patients(trial)
    assert not take(trial, BLANK).stored
    trial.retract("import", reason="To compare")
    assert patients(trial) == before
    trial.retract("import", reason="To compare")
    take(trial, BLANK)
    for kind in ("adverse_events", "doses", "labs", "lesions"):
        assert getattr(after_both["A"], kind) == getattr(patients(trial)["A"], kind)


def test_a_column_that_is_absent_erases_nothing_though_another_kind_has_its_like(trial):
    cut = FULL | {"ex.csv": "DOMAIN,USUBJID,EXSTDTC,EXDOSE\nEX,A,2025-01-08,120\n"}
    assert moved(take(trial, cut)) == {}


def test_only_a_value_that_an_import_stored_is_erased(trial):
    trial.dose("A", date="2025-01-08", end="2025-03-05")
    result = take(trial, BLANK, reason="Taken back")
    (dose,) = patients(trial)["A"].doses
    assert (dose.frequency, str(dose.end)) == (None, "2025-03-05")
    assert "left alone: A's end of dosing from 2025-01-08" in warned(result)
    take(trial, FULL, reason="The source's end is right")
    take(trial, BLANK, reason="Taken back again")
    assert patients(trial)["A"].doses[0].end is None


def test_grades_that_a_site_dated_stay(trial):
    trial.adverse("A", term="Rash", date="2025-02-01", grade=1, on="2025-02-10")
    take(trial, BLANK, reason="Taken back")
    assert [each.grade for each in patients(trial)["A"].adverse_events[0].course] == [3, 1]


def test_an_import_erases_only_if_it_is_complete(trial):
    assert not trial.load(BLANK["ex.csv"], kind="dosing").changes
    assert patients(trial)["A"].doses[0].frequency == "BID"
    trial.load(BLANK["ex.csv"], kind="dosing", complete=True, reason="The whole list")
    assert patients(trial)["A"].doses[0].frequency is None


def test_a_needed_value_cannot_be_blanked(trial):
    trial.refuses("has no amount", "transfer", upload(FULL | {"ex.csv": EX + ",mg,BID,\n"}))


def test_a_blank_site_or_dose_received_stays_with_a_warning(trial):
    result = take(trial, edited(("dm.csv", "B,01,960 mg,240 mg", "B,,960 mg,"), cut=FULL))
    assert "stays: B's dose received" in warned(result)
    assert "B's site" in warned(result)


def test_a_complete_file_of_patients_erases_a_cause_and_a_reason(trial):
    header = "patient,withdrawal_date,withdrawal_reason,end,why\n"
    mapped = {"map": ["treatment_end_date=end", "treatment_end_cause=why"]}
    trial.load(header + "A,2025-04-02,Moved,2025-04-01,Rash", **mapped)
    blank = header + "A,2025-04-02,,2025-04-01,"
    assert not trial.load(blank, **mapped).changes
    changes = trial.load(blank, complete=True, reason="Taken back", **mapped).changes
    patient = patients(trial)["A"]
    assert {each.old for each in changes} == {"Moved", "Rash"}
    assert (patient.withdrawal.reason, patient.milestone("treatment-end").cause) == (None, None)
