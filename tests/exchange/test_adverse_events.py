"""Files in which each row is an adverse event."""

import pytest

from rose_monitor import ImportOptions, RoseError
from tests.exchange.stored import said, stored

LOG = "patient,term,grade,onset,serious,related,action\n"


@pytest.fixture
def trial(new_trial):
    made = new_trial()
    made.load("patient,arm,site,enrolled\nA,low,Leeds,2025-01-10\nB,high,York,2025-01-10\n")
    return made


def load(trial, content, **options):
    return trial.load(content, adverse_events=True, **options)


def refuses(trial, message, content, **options):
    return trial.refuses(message, "load", content, adverse_events=True, **options)


def events(trial, *keys):
    lists = stored(trial, "adverse_events")
    return [(who, *map(each.get, keys)) for who, own in lists.items() for each in own or ()]


def test_rows_of_one_event_merge_to_the_worst(trial):
    result = load(
        trial,
        LOG + "A,Rash,3,2025-02-01,no,unlikely,reduced\nA,RASH,1,2025-02-01,yes,possible,held\n"
        "A,Rash,1,2025-03-01,no,no,none\nB,Rash,2,2025-02-01,,no,\nB,Rash,2,2025-02-01,,,\n",
    )
    assert events(trial, "onset", "grade", "serious", "related", "action") == [
        ("A", "2025-02-01", 3, True, True, "interrupted, reduced"),
        ("A", "2025-03-01", 1, False, False, "none"),
        ("B", "2025-02-01", 2, None, None, None),
    ]
    assert (result.added, result.changed, result.adverse_events.added) == (0, 2, 3)


def test_only_a_higher_grade_needs_no_reason(trial):
    load(trial, first := LOG + "A,Rash,2,2025-02-01,no,no,none\n")
    head = trial.head()
    assert (load(trial, first).adverse_events.unchanged, trial.head()) == (1, head)
    assert load(trial, LOG + "A,Rash,3,2025-02-01,,,\n").adverse_events.changed == 1
    assert "best-response" not in refuses(trial, "grade: was 3, now 2", first)
    refuses(trial, "serious: was no, now yes", serious := LOG + "A,Rash,,2025-02-01,yes,,\n")
    load(trial, serious, reason="Admitted")
    assert events(trial, "grade", "serious", "related") == [("A", 3, True, False)]


def test_sdtm_takes_the_coded_term_or_failing_that_the_reported_one(trial):
    result = load(
        trial,
        "USUBJID,AETERM,AEDECOD,AETOXGR,AESTDTC,AESER,AEREL,AEACN,AEBODSYS\n"
        "A,itchy,Pruritus,2,2025-02,N,PROBABLE,DRUG WITHDRAWN,Skin\n"
        "A,sore head,,1,2024,N,U,UNKNOWN,\nB,sick,Nausea,1,,N,NONE,NOT APPLICABLE,Gut\n",
        as_of="2025-06-01",
    )
    assert events(trial, "term", "onset", "action", "body_system") == [
        ("A", "Pruritus", "2025-02", "discontinued", "Skin"),
        ("A", "sore head", "2024", None, None),
        ("B", "Nausea", "by 2025-06-01", "none", "Gut"),
    ]
    assert (result.partial_dates, result.adverse_events.before_first_dose) == (2, 1)
    assert "Row 3: not coded" in said(result)


def test_adam_changes_nothing_else_of_a_patient(trial):
    adae = "USUBJID,SITEID,TRTA,AEDECOD,ATOXGR,ASTDT\nA,Hull,high,Rash,2.0,03FEB2025\n"
    assert "To import those, give --adverse-events" in said(trial.load(adae, dry_run=True))
    load(trial, adae)
    assert stored(trial, "site", "received")["A"] == ("Leeds", None)
    assert events(trial, "grade", "onset") == [("A", 2, "2025-02-03")]
    refuses(trial, "has no field site", adae, map=["site=SITEID"])


def test_redcaps_base_rows_are_passed_over(trial):
    result = load(
        trial,
        "record_id,redcap_repeat_instrument,redcap_repeat_instance,age,ae_term,ae_grade,ae_onset\n"
        "A,,,61,,,\nA,ae,1,,Rash,2,2025-02-01\nB,,,70,,,\nSCREENED,,,55,,,\n",
    )
    assert (result.rows_without_event, events(trial, "term")) == (3, [("A", "Rash")])


def test_it_enrolls_nobody(trial):
    file = "patient,arm,term,grade,onset\nC,low,Rash,1,2025-02-01\nA,low,Rash,1,2025-02-01\n"
    refuses(trial, "C is not enrolled.*--known-only", file)
    assert load(trial, file, known_only=True).rows_passed_over == 1
    assert list(stored(trial, "arm")) == ["A", "B"]


@pytest.mark.parametrize("severity", ["SEVERE", "3"])
def test_a_severity_is_a_grade_only_when_mapped_and_explained(trial, severity):
    file, mapped = f"USUBJID,AEDECOD,AESEV\nA,Rash,{severity}\n", ["grade=AESEV"]
    refuses(trial, "AESEV is a severity.*--map grade=AESEV", file)
    refuses(trial, f"no CTCAE grade. Give --value 'grade:{severity}=GRADE'", file, map=mapped)
    load(trial, file, map=mapped, value=[f"grade:{severity}=4"])
    assert events(trial, "grade") == [("A", 4)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,,2,2025-02-01,,,", "row 2 has an adverse event with no term"),
        ("A,Rash,6,2025-02-01,,,", "'6' is an unknown grade"),
        ("A,Rash,1,2025-02-01,,maybe,", "'maybe' is an unknown relation"),
        ("A,Rash,1,2025-02-01,,1,\nB,Rash,1,2025-02-01,,4,", "'1' is one of a set of codes"),
        ("A,Rash,1,2999-01-02,,,", "in the future"),
    ],
)
def test_a_bad_event_stores_nothing(trial, rows, message):
    refuses(trial, message, f"{LOG}{rows}\nB,Nausea,1,2025-02-01,,,\n")


def test_options_that_do_not_go_together(trial):
    trial.refuses("If each row is an adverse event", "load", LOG + "A,Rash,1,2025-02-01,,,\n")
    trial.refuses("is an adverse event's", "load", LOG, map=["term=term"])
    with pytest.raises(RoseError, match="has no responses"):
        ImportOptions(adverse_events=True, best_response=True)
