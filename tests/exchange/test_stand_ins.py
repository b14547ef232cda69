"""What an export adds of its own: derived rows, flags, unticked boxes and prefixes."""

import pytest

from tests.exchange.stored import said, stored
from tests.support.protocols import MEASURES, TOXICITY

ADRS = "USUBJID,ARM,AVALC,ADT,DTYPE,ANL01FL\nA,low,CR,2025-03-04,,Y\n"
CARRIED = "A,low,CR,2025-05-06,LOCF,Y\nB,low,PR,2025-05-06,WOCF,\n"


def test_a_row_that_was_carried_forward_confirms_nothing(new_trial):
    trial = new_trial(endpoint={"confirm_days": 28})
    result = trial.load(ADRS + CARRIED, best_response=True)
    assert "Rows 3, 4: derived and not observed (DTYPE has LOCF, WOCF), and so passed" in said(
        result
    )
    assert trial.outcomes() == {"A": "pending"}


def test_a_derived_result_that_is_all_a_patient_has(trial):
    file = ADRS + "B,low,PD,2025-05-06,LOCF,Y\n"
    assert trial.load(file, where=["DTYPE="], dry_run=True).added == 1
    assert trial.load(file, where=["DTYPE=", "DTYPE=LOCF"], dry_run=True).warnings == ()
    assert "Row 3: derived and not observed (DTYPE has LOCF), and read" in said(trial.load(file))
    assert stored(trial, "response") == {"A": "CR", "B": "PD"}


@pytest.mark.parametrize(
    ("where", "outcome"), [(["ANL01FL=Y"], "pending"), (["ANL01FL=Y", "ANL01FL="], "responder")]
)
def test_unflagged_rows_need_a_choice(new_trial, where, outcome):
    trial, file = new_trial(endpoint={"confirm_days": 28}), ADRS + "A,low,CR,2025-05-06,,\n"
    trial.refuses("Row 3: not flagged.*--where ANL01FL=Y", "load", file, best_response=True)
    trial.load(file, best_response=True, where=where)
    assert trial.outcomes() == {"A": outcome}


def test_an_inactivated_line_of_a_log_needs_a_choice(trial):
    trial.add(low="-")
    file = "Subject,AETERM,AETOXGR,RecordActive\nL1,Cough,1,1\nL1,Colitis,3,0\n"
    trial.refuses("--where RecordActive=1", "load", file, adverse_events=True)


@pytest.mark.parametrize("empty", [",,,0", ",,,Unchecked", "None,,2025-02-03,No", "No AE,0,,"])
def test_a_row_with_no_event(trial, empty):
    trial.add(low="- -")
    file = f"id,term,grade,onset,sae___1\nL1,{empty}\nL1,Cough,2,2025-02-03,1\nL2,{empty}\n"
    result = trial.load(file, adverse_events=True, map=["serious=sae___1"])
    assert (result.adverse_events.added, result.rows_without_event) == (1, 2)


@pytest.mark.parametrize("row", [",,,1", ",2,,0", ",,2025-02-03,0"])
def test_a_row_with_something_and_no_term_is_refused(trial, row):
    trial.add(low="-")
    trial.refuses("no term", "load", f"id,term,grade,onset,sae\nL1,{row}\n", adverse_events=True)


def test_an_unticked_box_on_another_form_is_no_answer(new_trial):
    trial = new_trial(measures=MEASURES).add(low="- -")
    file = (
        "record_id,redcap_repeat_instrument,day,q___1\n"
        "L1,,,0\nL1,survey,2025-02-03,1\nL2,,,0\nL2,survey,2025-02-03,0\n"
    )
    trial.load(file, map=["measure.bothered=q___1", "measure_date=day"])
    assert stored(trial, "measure.bothered") == {"L1": "yes", "L2": "no"}


@pytest.mark.parametrize("prefix", ["IT.", "IT.AE.", "AE."])
def test_a_prefixed_header_is_read(trial, prefix):
    trial.add(low="-")
    header = ",".join(prefix + name for name in ("AETERM", "AETOXGR", "AESER", "AEREL"))
    trial.load(f"PATNUM,{header}\nL1,Cough,3,Y,Unrelated\n", adverse_events=True)
    (event,) = stored(trial, "adverse_events")["L1"]
    assert (event["serious"], event["related"]) == (True, False)


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("AEREL_STD", "No column feeds related. If AEREL_STD should"),
        ("I_AE_AESER", "No column feeds serious. If I_AE_AESER should"),
        ("Q7", "No column feeds related, so every new event counts as related"),
    ],
)
def test_a_field_that_nothing_feeds_is_pointed_out(new_trial, header, warning):
    trial = new_trial(toxicity=TOXICITY | {"events": {"related": True}}).add(low="-")
    file = f"id,term,grade,{header}\nL1,Cough,3,No\n"
    assert warning in said(trial.load(file, adverse_events=True))
