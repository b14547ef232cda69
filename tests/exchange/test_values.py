"""What columns and cells mean, and when the importer asks."""

from datetime import date

import pytest

from rose_monitor.errors import EntryError
from rose_monitor.exchange.dates import column_order, read_date

SDTM_RS = """USUBJID,RSTESTCD,RSSTRESC,RSEVAL,RSDTC
A,OVRLRESP,SD,INVESTIGATOR,2025-02-01
A,OVRLRESP,PD,INDEPENDENT ASSESSOR,2025-02-01
A,TRGRESP,CR,INVESTIGATOR,2025-02-01
A,OVRLRESP,PR,INVESTIGATOR,2025-04-01
A,OVRLRESP,PD,INVESTIGATOR,2025-06-01
B,OVRLRESP,CR,INVESTIGATOR,2025-04-01
B,OVRLRESP,PD,INVESTIGATOR,2025-02-01
B,OVRLRESP,CHECK,INVESTIGATOR,2025-05-01
PLACEBO-1,OVRLRESP,ODD,INVESTIGATOR,2025-02-01
"""


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-03",
        "2026-03-03T23:30:00-05:00",
        "2026-03-03 09:30",
        "2026/3/3",
        "20260303",
        "03MAR2026",
        "03MAR26:09:30:00",
        "3-Mar-26",
        "3 March 2026",
        "March 3, 2026",
        "Tue, Mar 3rd, 2026",
        "03.03.2026",
        "3/3/26 2:15 PM",
        "46084",
        "46084.5",
        "24168",
    ],
)
def test_a_date(text):
    assert read_date(text, None) == date(2026, 3, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mar-26", "not a date"),
        ("2026-02-30", "no day"),
        ("3-Mxr-26", "no day"),
        ("7", "not a date"),
    ],
)
def test_no_date(text, cause):
    with pytest.raises(EntryError, match=cause):
        read_date(text, "dmy")


def test_day_and_month_order_is_decided_for_the_whole_column(trial):
    ambiguous = "patient,arm,enrolled\nA,low,03/04/2025\n"
    trial.refuses("Column enrolled: 03/04/2025.*--date-order", "load", ambiguous)
    trial.refuses("mixes", "load", ambiguous + "B,low,13/04/2025\nC,low,04/13/2025")
    trial.refuses("Row 3.*no day", "load", ambiguous + "B,low,13/04/2025", date_order="mdy")
    trial.load(ambiguous + "B,low,13/04/2025")
    trial.load(ambiguous.replace("A,", "C,"), date_order="mdy")
    days = {each.patient: str(each.enrolled) for each in trial.patients()}
    assert days == {"A": "2025-04-03", "B": "2025-04-13", "C": "2025-03-04"}
    with pytest.raises(EntryError, match="swapped"):
        column_order([date(2025, 3, 4), "13/04/2025"])


def test_two_candidates_for_a_field_are_a_question(trial):
    file = "Subject,Arm,Dose,BOR,Response,Weight\nA,low,high,PR,SD,70"
    message = trial.refuses("Is arm in 'Arm' or 'Dose'", "load", file)
    assert "Is response in 'BOR' or 'Response'" in message
    trial.refuses("Did you mean Dose", "load", file, map=["arm=Doze"])
    trial.refuses("Two columns are called", "load", "patient,arm,arm\nA,low,high", map=["arm=arm"])
    result = trial.load(file, map=["arm=dose", "response="])
    assert result.columns == {"patient": "Subject", "arm": "Dose"}
    assert result.unused_columns == ("Arm", "BOR", "Response", "Weight")


def test_unknown_is_never_no(trial):
    cells = ["", "NA", ".", "Pending", "NE", "0", "TRUE"]
    trial.load("patient,arm,response\n" + "".join(f"P{n},low,{c}\n" for n, c in enumerate(cells)))
    assert list(trial.outcomes().values()) == ["pending"] * 4 + [
        "not-evaluable",
        "non-responder",
        "responder",
    ]


def test_codes_need_explaining(trial):
    file = "patient,arm,response,toxicity\nA,1,1,Unchecked\nB,2,2.0,Checked\nC,2,4,"
    values = ["arm:1=low", "arm:2=high", "toxicity:Checked=yes", "response:2=PR", "response:4=PD"]
    message = trial.refuses("'1' is an unknown arm", "load", file)
    assert "'Unchecked' is an unknown toxicity" in message
    trial.refuses("'1' is one of a set of codes", "load", file, value=values)
    trial.load(file, value=[*values, "response:1=NE", "toxicity:Unchecked=", "toxicity:=no"])
    found = [(p.arm, p.response, p.toxicity) for p in trial.patients(closed=True)]
    assert found == [("low", "NE", None), ("high", "PR", True), ("high", "PD", False)]


def test_errors_are_listed_together_and_nothing_is_written(trial):
    trial.enroll("007", arm="low")
    rows = (
        "A,low,PR,",
        "B,low,XR,",
        "1E+05,low,PR,",
        "7,low,PR,",
        "C,,PR,",
        "D,low,PR,2999-01-01",
        ",low,PR,",
        "a,low,PR,",
    )
    message = trial.refuses(
        "Nothing was imported", "load", "\n".join(["patient,arm,response,enrolled", *rows])
    )
    for finding in (
        "Row 3, column response: 'XR'",
        "Row 4, column patient: '1E+05' looks like an ID that a spreadsheet changed",
        "Row 5: Patient ID '7' differs from '007'",
        "Row 6: C is not enrolled",
        "Row 7, column enrolled: '2999-01-01'",
        "Row 8, column patient",
        "Row 9: Patient ID 'a' differs from 'A'",
    ):
        assert finding in message


def test_known_only_does_not_pass_over_a_mangled_id(trial):
    trial.enroll("007", arm="low")
    trial.refuses("differs from '007'", "load", "patient,response\n7,PR", known_only=True)


def test_redcap_rows_are_merged_where_they_agree(trial):
    file = "record_id,redcap_repeat_instance,arm,site,bor\n"
    file += "1,,low,Leeds,\n1,1,,,PR\n1,2,,Leeds,PR\n2,,high,,\n"
    trial.refuses(
        "Patient 1: response is PR in row 3 and SD in row 6.*--best-response",
        "load",
        file + "1,3,,,SD",
    )
    trial.refuses("arm is high in row 5 and low in row 6", "load", file + "2,1,low,,")
    trial.refuses("no date", "load", file, best_response=True)
    trial.load(file)
    assert trial.outcomes() == {"1": "responder", "2": "pending"}


def test_arms_from_one_file_and_best_responses_from_another(trial):
    arms = "USUBJID,SUBJID,ARM,ACTARM\nA,1,240 mg,240 mg\nB,2,960 mg,240 mg\n"
    arms += "PLACEBO-1,3,Placebo,Placebo"
    trial.refuses("leaves no rows.*ARM=240", "load", arms, where=["ARM=240"])
    assert "No row has ARM=96 mg" in trial.load(arms, where=["ARM=240 mg", "ARM=96 mg"]).warnings[0]
    assert trial.load(arms, where=["ARM=240 mg", "ARM=960 mg"]).rows_filtered_out == 1
    options = {
        "where": ["RSTESTCD=OVRLRESP", "RSEVAL=investigator"],
        "best_response": True,
        "known_only": True,
    }
    trial.refuses("Row 9, column RSSTRESC: 'CHECK'", "load", SDTM_RS, **options)
    options["value"] = ["response:CHECK=NE"]
    trial.refuses(
        "several evaluators", "load", SDTM_RS, **options | {"where": ["RSTESTCD=OVRLRESP"]}
    )
    assert trial.load(SDTM_RS, **options).rows_passed_over == 1
    assert trial.outcomes() == {"A": "responder", "B": "non-responder"}
    assert trial.load(SDTM_RS, **options).unchanged == 2


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        ("patient,arm,response,toxicity\nA,low,yes", "fewer cells than the header"),
        ("patient,arm,Response (RECIST)\nA,low,PR", "No column feeds response"),
        ("patient,arm,toxicity,toxicity_date\nA,low,,2025-02-01", "toxicity date and no toxicity"),
        ("id,arm,enrolled,bor,rsdtc\nA,low,01/13/2025,PR,13/04/2025", "rsdtc was read day first"),
    ],
)
def test_a_doubtful_file_gives_a_warning(trial, file, warning):
    (given,) = trial.load(file).warnings
    assert warning in given


def test_contradictions_and_look_alike_dashes_are_refused(trial):
    trial.refuses(
        "yet row 2 has a", "load", "id,arm,withdrawn,withdrawal_date\nA,low,no,2025-02-01"
    )
    trial.refuses("likely a slip", "load", "id,arm\n01-001,low\n01\u2013001,low")


@pytest.mark.parametrize("text", ["2026-03", "Mar 2026", "UNMAR2026", "03/2026", "2026-03-UN"])
def test_a_partial_date_is_not_completed(text):
    assert read_date(text, None) == "2026-03"


@pytest.mark.parametrize("text", ["2026", "2026---03", "UN-UNK-2026"])
def test_a_date_with_no_month_is_its_year(text):
    assert read_date(text, None) == "2026"


@pytest.mark.parametrize(
    ("texts", "order", "meant"),
    [
        (
            "202411|11.2024|2024.11|Nov. 2024|2024 Nov|2024-11-00|??.11.2024|Nov UNK, 2024",
            None,
            "2024-11",
        ),
        ("07 UNK 2024|07UNK2024|2024-UN-07|UNK 2024|2024-00-00|17/UN/2024", None, "2024"),
        ("07/UN/2024", "dmy", "2024"),
        ("07/UN/2024|07/UNK/2024", "mdy", "2024-07"),
        ("UN/07/2024", "dmy", "2024-07"),
        ("UN/07/2024|UN/17/2024", "mdy", "2024"),
    ],
)
def test_more_partial_dates(texts, order, meant):
    assert {read_date(text, order) for text in texts.split("|")} == {meant}


@pytest.mark.parametrize("text", ["07/UN/2024", "201106", "202413", "2024.1", "13.2024"])
def test_what_may_not_be_a_partial_date_is_refused(text):
    with pytest.raises(EntryError):
        read_date(text, None)
