"""No date is years off in silence."""

import json
from datetime import date

import pytest

from rose_monitor import ImportOptions, RoseError
from rose_monitor.exchange.dates import read_date
from tests.exchange.stored import said, stored
from tests.exchange.writers import WORKBOOKS, Styled, xpt

# 6 January 2025, as each system counts it.
COUNTS = {"r": 20094, "sas": 23747, "1900": 45663, "1904": 44201}


def enrolled_on(*days):
    return "patient,arm,enrolled\n" + "".join(f"P{n},low,{day}\n" for n, day in enumerate(days))


@pytest.mark.parametrize("origin", COUNTS)
def test_the_start_or_the_user_settles_a_day_count(started, trial, origin):
    file = enrolled_on(COUNTS[origin])
    assert bool(started.load(file).warnings) == (origin in ("r", "1904"))
    assert trial.load(file, date_origin=origin).warnings == ()
    assert stored(started, "enrolled") == stored(trial, "enrolled") == {"P0": "2025-01-06"}


def test_a_day_count_in_doubt_is_named(trial):
    warning = said(trial.load(enrolled_on(20094)))
    assert "20094 is 2015-01-06. Counted as R does, it is 2025-01-06" in warning
    assert "--date-origin r" in warning


def test_one_mistyped_count_does_not_move_the_others(started):
    started.refuses("Row 4.*in the future", "load", enrolled_on(20094, 20100, 30094))


def test_an_origin_has_other_names():
    assert ImportOptions(date_origin="1970-01-01").origin() == "r"
    with pytest.raises(RoseError, match="takes one of 1900, 1904, sas, r"):
        ImportOptions(date_origin="julian")


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_a_1904_workbook_counts_its_own_way(trial, ending):
    rows = [["patient", "arm", "enrolled"], ["A", "low", 44201], ["B", "low", date(2025, 1, 7)]]
    assert trial.load(WORKBOOKS[ending](rows, mac=True), ending=ending).warnings == ()
    assert stored(trial, "enrolled") == {"A": "2025-01-06", "B": "2025-01-07"}


@pytest.mark.parametrize("day", ["25-03-04", "25/03/04", "25.3.4", "25-Mar-04"])
def test_a_short_year_may_come_first(started, trial, day):
    assert "year first" in said(started.load(enrolled_on(day)))
    assert trial.load(enrolled_on(day), date_order="ymd").warnings == ()
    assert stored(started, "enrolled") == stored(trial, "enrolled") == {"P0": "2025-03-04"}


def test_a_short_year_in_doubt_is_named(started):
    file = enrolled_on("25/03/26")
    assert "2026-03-25. With its year first, it is 2025-03-26" in said(
        started.load(file, dry_run=True)
    )
    assert started.load(file, date_order="dmy", dry_run=True).warnings == ()
    assert started.load(enrolled_on("25/03/26", "14/03/25"), dry_run=True).warnings == ()
    started.refuses("year last", "load", enrolled_on("25/03/26", "14/03/2025"), date_order="ymd")


def test_a_column_in_doubt_follows_one_that_is_not(started):
    started.load("patient,arm,enrolled,bor,rsdtc\nA,low,25/01/07,PR,25/03/26\n")
    assert stored(started, "enrolled", "response_date") == {"A": ("2025-01-07", "2025-03-26")}


@pytest.mark.parametrize(
    "day", ["1970-01-01", "01JAN1960", "12/31/1969", "1900-01-01T00:00", "9999-12-31", "9/9/99"]
)
def test_a_placeholder_is_no_date(trial, day):
    trial.refuses("is a placeholder", "load", enrolled_on(day))
    trial.load(enrolled_on(day), value=[f"enrolled:{day}="])
    assert stored(trial, "enrolled") == {"P0": None}


def test_a_placeholder_as_a_number(trial):
    trial.refuses(r"'21916' is a placeholder \(1960-01-01\)", "load", enrolled_on(45663, 21916))
    rows = [["patient", "arm", "enrolled"], ["A", "low", Styled(0, "yyyy-mm-dd")]]
    trial.refuses("placeholder", "load", WORKBOOKS[".xlsx"](rows))
    rows[1][2] = 0
    trial.refuses("placeholder", "load", xpt(rows, {"enrolled": "DATE"}))


def test_an_import_says_what_dates_it_read(started, rose):
    file = started.write(enrolled_on("2025-02-03", "2024-12-30", "2025-01", "2025-04"))
    command = f"import T {file} --db {started.location} --dry-run"
    result = rose(command)
    assert "Dates read: 2024-12-30 to 2025-04, with 2 partial dates." in result.stdout
    assert "Row 3: dated before the trial's start (2025-01-06)" in result.stderr
    keys = ("earliest_date", "latest_date", "partial_dates")
    assert [rose(f"{command} --json")[key] for key in keys] == ["2024-12-30", "2025-04", 2]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *(
            (f"2025-03-03{time}", date(2025, 3, 3))
            for time in ("T-:15", "T14:-:17", "T-:-:17", "T14", "T", " 00:00:00 CET", "T10:00+01")
        ),
        ("202503031030", date(2025, 3, 3)),
        ("20250303T103000Z", date(2025, 3, 3)),
        ("2025-03--T07:15", "2025-03"),
        ("2025---03T07:15", "2025"),
        ("2025M03", "2025-03"),
    ],
)
def test_a_time_with_parts_missing(text, meant):
    assert read_date(text, None) == meant


def test_sas_formats_of_days_and_of_seconds(started):
    of_days = "DATE YYMMDD DDMMYYP MMDDYYS E8601DA B8601DA WORDDATE WEEKDATX MONYY JULIAN NLDATE"
    of_seconds = "DATETIME DTDATE E8601DT E8601DN B8601DZ IS8601DT DATEAMPM MDYAMPM NLDATM DTMONYY"
    for names, number in ((of_days, 23747), (of_seconds, 23747 * 86_400 + 36_000)):
        for name in names.split():
            rows = [["USUBJID", "ARM", "RANDDT", "UNUSED"], ["A", "low", number, 10**13]]
            result = started.load(xpt(rows, {"RANDDT": name, "UNUSED": name}), dry_run=True)
            assert (name, result.earliest_date) == (name, "2025-01-06")
    rows[1][2] = 45_663
    started.refuses("time of day", "load", xpt(rows, {"RANDDT": "TIME"}))


def test_dataset_json_has_sas_formats_too(trial):
    items = [
        {"name": "USUBJID"},
        {"name": "ARM"},
        {"name": "RANDDT", "displayFormat": "DATETIME20."},
    ]
    dataset = {"items": items, "itemData": [["A", "low", 23747 * 86_400]]}
    trial.load(json.dumps({"clinicalData": {"itemGroupData": {"IG": dataset}}}), ending=".json")
    assert stored(trial, "enrolled") == {"A": "2025-01-06"}
