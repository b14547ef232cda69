"""A file that comes back every week, and the way out again."""

import csv
import hashlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from tests.support.protocols import TOXICITY, fixed

HEADER = "patient,arm,site,enrolled,response,response_date\n"
WEEK_ONE = HEADER + "A,low,Leeds,2025-01-01,SD,2025-03-01\nB,high,Leeds,2025-01-01,,\n"


def history(trial, patient="A"):
    rows = csv.DictReader(trial.export(trial.path(".csv")).path.read_text().splitlines())
    return next(row["response_history"] for row in rows if row["patient"] == patient)


def test_the_same_file_changes_nothing_and_a_blank_erases_nothing(trial):
    trial.load(WEEK_ONE)
    entry = next(each for each in trial.audit(closed=True) if each.action == "import")
    assert entry.new["sha256"] == hashlib.sha256(WEEK_ONE.encode()).hexdigest()
    assert entry.new["file"].endswith(".csv")
    head = trial.head()
    assert trial.load(WEEK_ONE).unchanged == trial.load(HEADER + "A,,,,,\nB,,,,NA,").unchanged == 2
    assert trial.head() == head
    result = trial.load(HEADER + "A,low,,,SD,\nB,high,,,PR,2025-03-01\nC,low,,,,")
    assert (result.added, result.changed, result.unchanged) == (1, 1, 1)


@pytest.mark.parametrize(
    ("row", "kind", "afterwards"),
    [
        ("PR,2025-05-01", "new assessment", "SD 2025-03-01; PR 2025-05-01"),
        ("PR,2025-03-01", "correction", "PR 2025-03-01"),
        ("PR,2025-02-01", "correction", "PR 2025-02-01"),
        ("PD,2025-05-01", "correction", "PD 2025-05-01"),
        ("PD,", "correction", "PD 2025-03-01"),
        ("SD,2025-03-02", "correction", "SD 2025-03-02"),
    ],
)
def test_a_changed_value_needs_a_reason(trial, row, kind, afterwards):
    trial.load(WEEK_ONE)
    file, head = f"{HEADER}A,,,,{row}", trial.head()
    trial.refuses(
        r":\n  - A, response\w*: was .*2025-03-01, now .*\nThat needs --reason", "load", file
    )
    assert [change.kind for change in trial.load(file, dry_run=True).changes] == [kind]
    assert trial.head() == head
    trial.load(file, reason="Source data verification")
    assert history(trial) == afterwards


def test_a_changed_arm_site_or_enrollment_date_needs_a_reason(trial):
    trial.load(WEEK_ONE)
    changes = trial.load(HEADER + "A,high,York,2025-01-02,,", dry_run=True).changes
    assert [(c.field, c.old, c.new) for c in changes] == [
        ("arm", "low", "high"),
        ("site", "Leeds", "York"),
        ("enrolled", "2025-01-01", "2025-01-02"),
    ]


def test_stable_disease_matures_through_a_later_row(new_trial):
    trial = new_trial(endpoint={"window_days": 100})
    trial.load(WEEK_ONE)
    trial.load(HEADER + "A,,,,SD,2025-06-01", reason="Followed up")
    assert (trial.outcomes()["A"], history(trial)) == (
        "non-responder",
        "SD 2025-03-01; SD 2025-06-01",
    )


def test_dated_assessments_cannot_quietly_undo_or_outlive_their_source(trial):
    trial.load(HEADER + "A,low,,,PR,2025-03-01", best_response=True)
    earlier = HEADER + "A,low,,,PD,2025-02-01"
    trial.refuses("outcome: was responder, now non-responder", "load", earlier, best_response=True)
    assert (
        "not in this file were kept"
        in trial.load(earlier, best_response=True, reason="x").warnings[-1]
    )


values = st.sampled_from(["CR", "PR", "SD", "PD", "NE"])
months = st.sampled_from([f"2025-0{month}-01" for month in range(2, 6)])


@pytest.mark.slow
def test_the_imported_value_becomes_the_result_and_stays(trial):
    names = (f"P{number}" for number in range(10_000))

    @given(st.dictionaries(months, values, min_size=1), values, months | st.just(""))
    def check(assessments, value, day):
        patient = next(names)
        rows = "".join(f"{patient},low,,,{result},{when}\n" for when, result in assessments.items())
        trial.load(HEADER + rows, best_response=True)
        file = f"{HEADER}{patient},,,,{value},{day}"
        trial.load(file, reason="Changed")
        assert trial.patients(closed=True)[-1].response == value
        assert trial.load(file).unchanged == 1

    check()


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".json"])
@pytest.mark.parametrize("cutoff", ["2025-04-01", None])
def test_an_export_gives_the_same_analysis(new_trial, ending, cutoff):
    tables = {"design": fixed((3, 3, 0.1)), "endpoint": {"window_days": 100}, "toxicity": TOXICITY}
    source, copy = new_trial(**tables).add("SD SD PR! -", "SD PD NE SD"), new_trial(**tables)
    source.outcome("L1", response="SD", toxicity="yes", date="2025-06-01")
    source.outcome("H1", response="CR", date="2025-06-01")
    source.outcome("H2", response="PR", date="2025-06-01")
    source.withdraw("H4", reason="=1+1, then moved", date="2025-05-01")
    source.correct("L3", values={"received": "high"}, reason="Pharmacy error")
    source.load(
        "patient,arm,site,response,withdrawn\n007,low,Zürich,PR,yes\n-1,high,''@x,no,",
        as_of="2025-03-15",
    )

    exported = source.export(source.path(ending)).path
    assert copy.load(exported).added == source.load(exported).unchanged == 10
    assert copy.look(cutoff=cutoff, reason="x") == source.look(cutoff=cutoff, reason="x")
    assert copy.patients(closed=True) == source.patients(closed=True)


def test_a_formula_stays_text_in_a_spreadsheet(trial):
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)"]
    for text in formulas:
        trial.enroll(text, arm="low", site=text)
        trial.withdraw(text, reason=text)
    for write in (trial.export, lambda path: trial.audit(closed=True, file=path)):
        write(book := trial.path(".xlsx"))
        cells = [cell for row in load_workbook(book).active for cell in row if cell.value]
        assert {cell.data_type for cell in cells} == {"s"}
        assert set(formulas) <= {cell.value for cell in cells}
        write(text := trial.path(".csv"))
        cells = {cell for row in csv.reader(text.read_text().splitlines()) for cell in row}
        assert {f"'{formula}" for formula in formulas} <= cells
        assert not cells & set(formulas)


def test_a_voided_or_renamed_patient_does_not_come_back_unseen(trial):
    trial.load(WEEK_ONE)
    trial.correct("A", values={"patient": "C"}, reason="Typo")
    trial.correct("B", void=True, reason="Wrong trial")
    trial.refuses(r"A, patient: was voided or renamed.*\n.*B, patient", "load", WEEK_ONE)
    assert trial.load(WEEK_ONE, value=["patient:A=C"], known_only=True).unchanged == 1
