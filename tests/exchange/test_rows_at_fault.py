"""A refusal names the row to mend, which is seldom the patient's first."""

import pytest

PATIENTS = "patient,arm,enrolled,death\nA,low,2025-02-03,2025-06-10\nB,high,2025-02-03,"


@pytest.fixture
def enrolled(trial):
    trial.load(PATIENTS, map=["death_date=death"])
    return trial


@pytest.mark.parametrize("place", range(4))
def test_a_response_before_enrollment(enrolled, place):
    rows = ["A,SD,2025-03-03", "A,SD,2025-04-03", "A,PR,2025-05-03"]
    rows.insert(place, "A,SD,2025-01-03")
    file = "\n".join(["patient,response,response_date", "B,SD,2025-03-03", *rows])
    enrolled.refuses(f"Row {place + 3}: A would have", "load", file, best_response=True)


def test_an_event_after_the_death(enrolled):
    file = (
        "patient,term,grade,onset\nA,Rash,1,2025-03-01\nA,Cough,1,2025-07-01\nA,Pain,1,2025-04-01"
    )
    enrolled.refuses("Row 3: A would have", "load", file, adverse_events=True)


def test_two_rows_of_a_new_patient_that_contradict_each_other(trial):
    file = (
        "patient,arm,enrolled,response,response_date\n"
        "C,low,,,\nC,,2025-02-03,,\nC,,,SD,2025-03-03\nC,,,SD,2025-01-03\nC,,,SD,2025-04-03"
    )
    trial.refuses("Rows 3 and 5: C would have", "load", file, best_response=True)


def test_a_fault_of_the_patient_is_at_their_first_row(enrolled):
    file = "patient,term,grade,onset\nA,Rash,1,2025-03-01\nZ,Rash,1,2025-03-01\nZ,Pain,1,2025-04-01"
    enrolled.refuses("Row 3: Z is not enrolled", "load", file, adverse_events=True)
