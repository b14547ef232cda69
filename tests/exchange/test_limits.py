"""Limits hold in every format, and before the memory is spent."""

import json
import tracemalloc
import zlib

import pytest

from rose_monitor import RoseError
from rose_monitor.exchange import limits
from tests.exchange.writers import FORMATS, WORKBOOKS, ods, ods_of, xlsx

TABLE = {(0, 0): "patient", (0, 1): "arm", (1, 0): "A", (1, 1): "low"}


def peak_megabytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("ending", FORMATS)
def test_rows_and_columns(trial, ending, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    monkeypatch.setattr(limits, "MAX_COLUMNS", 4)

    def file(rows, columns):
        header = ["id", "arm", *(f"x{n}" for n in range(columns - 2))]
        body = [[f"P{n}", "low", *"x" * (columns - 2)] for n in range(rows)]
        return trial.write(FORMATS[ending]([header, *body]), ending)

    trial.refuses("over 3 rows", "load", file(4, 4))
    trial.refuses("over 4 columns", "load", file(3, 5))
    assert trial.load(file(3, 4)).added == 3


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_far_off_cell_costs_nothing(trial, write):
    far = {(899_999, 16_383): "stray"}
    trial.refuses("Sheet Data .* spans over 50,000,000 cells", "load", write(TABLE | far))
    assert trial.load(write(TABLE, other=far)).added == 1
    within = write(TABLE | {(2999, 16_383): "stray"})
    assert peak_megabytes(lambda: trial.load(within)) < 110  # Reading sets aside its limit.


def test_the_last_cell_of_an_xls(trial):
    assert trial.load(WORKBOOKS[".xls"](TABLE | {(65_535, 255): "stray"})).added == 1


@pytest.mark.parametrize(("rows", "columns"), [(10**12, 1), (1, 10**12), (10**6, 10**4)])
def test_an_ods_cell_repeated_without_end(trial, rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-cell>'
    trial.refuses("over", "load", ods_of(f"<table:table>{row}</table:table-row></table:table>"))


def test_json_with_a_key_for_every_row(trial):
    rows = [{"id": f"P{n}", "arm": "low", f"key{n}": 1} for n in range(20_000)]
    trial.refuses("over 16,384 columns", "load", json.dumps(rows), ending=".json")
    trial.refuses("15,002 different keys", "load", json.dumps(rows[:15_000]), ending=".json")


@pytest.mark.slow
def test_one_row_of_json_without_end(trial):
    trial.refuses(
        "a row of over 4 MB", "load", f'[{{"id": [{"0," * 5_000_000}0]}}]', ending=".json"
    )


def test_a_line_of_a_million_columns(trial):
    trial.refuses("over 16,384 columns", "load", "patient,arm" + ",x" * 1_000_000)
    assert trial.load(f'patient,arm,note\nA,low,"{"," * 20_000}"\n').added == 1


@pytest.mark.slow
def test_what_unpacks_to_too_much(trial):
    trial.refuses("unpacks to over", "load", zlib.compress(bytes(100_000_001), 1), ending=".dsjc")


@pytest.mark.parametrize(
    "template",
    [
        "id,arm\nA,{0}\n",
        "id,arm\n{0},low\n",
        "id,arm,enrolled\nA,low,{0}\n",
        "id,{0}\nA,low\n",
        "id,arm,STUDYID\nA,low,{0}\nB,low,T\n",
    ],
)
@pytest.mark.parametrize("length", [5_000, 500_000])
def test_a_message_shortens_the_cells_that_it_quotes(trial, template, length):
    with pytest.raises(RoseError, match=r"xxx\.\.\.") as refusal:
        trial.load(template.format("x" * length))
    assert len(str(refusal.value)) < 400


def test_the_records_of_one_patient_and_of_one_file(trial, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS_OF_A_PATIENT", 2)
    monkeypatch.setattr(limits, "MAX_RECORDS", 3)
    trial.add(low="- -")

    def events(patients):
        return "id,term,grade\n" + "".join(f"L{p},T{n},1\n" for n, p in enumerate(patients))

    trial.refuses("over 2 rows for one patient, 'L1'", "load", events("111"), adverse_events=True)
    trial.refuses("over 3 events", "load", events("1122"), adverse_events=True)
    assert trial.load(events("112"), adverse_events=True).adverse_events.added == 3


@pytest.mark.parametrize(
    "step",
    [
        "exchange.reading.select_rows",
        "conduct.imports.preparing.patient_drafts",
        "store.audit.ledger.Ledger.append",
    ],
)
def test_running_out_of_memory_is_a_refusal(trial, monkeypatch, step):
    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr(f"rose_monitor.{step}", run_out)
    trial.refuses("not enough memory", "load", "id,arm\nA,low\n")
