"""What each domain gives with no options."""

import gzip

import pytest

from rose_monitor.exchange.upload import Upload
from tests.exchange import writers
from tests.transfers.cuts import (
    CUT,
    days,
    edited,
    moved,
    options,
    patients,
    rows_of,
    take,
    upload,
    warned,
    without,
)

FIRST = {
    "patients": (3, 0, 0),
    "responses": (2, 0, 0),
    "events": (4, 0, 0),
    "adverse-events": (3, 0, 0),
    "measures": (4, 0, 0),
    "dosing": (2, 0, 0),
    "labs": (3, 0, 0),
}


def test_standard_sdtm_needs_no_options(trial):
    result = take(trial)
    a, b, c = patients(trial).values()
    assert (moved(result), result.screen_failures) == (FIRST, 2)
    assert [(e.arm, e.dose_received, e.site, str(e.enrolled)) for e in (a, b, c)] == [
        ("low", "low", "01", "2025-01-06"),
        ("high", "low", "01", "2025-01-13"),
        ("high", "none", "02", "2025-02-03"),
    ]
    assert days(a) == {"first-dose": "2025-01-08"}
    assert (days(b)["treatment-end"], days(b)["death"]) == ("2025-03-01", "2025-03-20")
    assert (b.milestone("treatment-end").cause, b.withdrawal) == ("ADVERSE EVENT", None)
    assert [(e.measure, e.value) for e in a.measurements] == [("age", "61"), ("auc", "1200")]
    assert [each.value for each in a.assessments] == ["PR"]
    assert "Only the investigator's reads were taken" in warned(result)
    rows = {(e.file, e.read_as): (e.read, e.not_enrolled, e.left_out) for e in result.files}
    assert (rows["dm.csv", "patients"], rows["ae.csv", "adverse-events"]) == ((3, 1, 2), (3, 1, 0))
    assert result.unused_columns["dm.csv"] == ("RFXENDTC", "DMDTC")


def test_with_a_reader_named_both_readers_are_kept(new_trial):
    trial = new_trial(endpoint={"reader": "central"})
    result = take(trial)
    assert sorted(each.value for each in patients(trial)["A"].assessments) == ["PR", "SD"]
    assert (trial.outcomes()["A"], "investigator's" in warned(result)) == ("non-responder", False)


@pytest.mark.slow
def test_the_files_may_be_in_any_format_and_are_known_by_domain_before_name(trial, tmp_path):
    folder = tmp_path / "cut"
    (folder / "more").mkdir(parents=True)
    for name, content in {
        "subjects.xpt": writers.xpt(rows_of(CUT["dm.csv"])),
        "ae.json": writers.dataset_json(rows_of(CUT["ds.csv"])),
        "more/rs.xlsx": writers.xlsx(rows_of(CUT["rs.csv"])),
        "study_ae_final.tsv": CUT["ae.csv"].replace("DOMAIN", "X").replace(",", "\t").encode(),
        "ex.csv.gz": gzip.compress(CUT["ex.csv"].encode()),
        "lb.ods": writers.ods(rows_of(CUT["lb.csv"])),
        "PP.CSV": CUT["pp.csv"].encode(),
        "suppae.csv": b"RDOMAIN,USUBJID,QNAM\nAE,A,AETRTEM\n",
        "vs.csv": b"DOMAIN,USUBJID,VSTESTCD\nVS,A,WEIGHT\n",
        "define.xml": b"<ODM/>",
        ".DS_Store": b"\0",
    }.items():
        (folder / name).write_bytes(content)
    result = trial.transfer(folder)
    assert moved(result) == FIRST
    assert result.unused_files == {
        "define.xml": "It is not a data file",
        "suppae.csv": "It is of no known domain",
        "vs.csv": "Nothing is read from VS",
    }
    assert moved(take(trial)) == {}


@pytest.mark.slow
def test_a_workbook_may_have_a_sheet_for_each_domain(trial):
    book = Upload("cut.xlsx", writers.xlsx(rows_of(CUT["dm.csv"]), other=rows_of(CUT["ae.csv"])))
    assert moved(trial.transfer(book))["adverse-events"] == (3, 0, 0)


EVENT, TREATMENT, STUDY = "DISPOSITION EVENT", "STUDY TREATMENT", "STUDY PARTICIPATION"
LEFT = "WITHDRAWAL BY SUBJECT"


@pytest.mark.parametrize(
    ("rows", "ended", "withdrew"),
    [
        ([(LEFT, "", "", 10)], 10, 10),
        ([(LEFT, TREATMENT, "", 10)], 10, None),
        ([(LEFT, "", "TREATMENT", 10)], 10, None),
        ([("LOST TO FOLLOW-UP", TREATMENT, "", 10)], 10, 10),
        ([("ADVERSE EVENT", "", "", 10)], 10, None),
        ([("COMPLETED", STUDY, "", 10)], 10, None),
        ([("PHYSICIAN DECISION", STUDY, "TREATMENT", 20), (LEFT, TREATMENT, "", 10)], 10, 20),
        ([("PROGRESSIVE DISEASE", "", "TREATMENT", 10), (LEFT, "", "FOLLOW-UP", 20)], 10, 20),
        ([("ADVERSE EVENT", "DRUG B", "", 20), ("ADVERSE EVENT", "DRUG A", "", 10)], 20, None),
        ([("COMPLETED", "", "SCREENING", 10)], None, None),
        ([(LEFT, "", "SCREENING", 10)], None, 10),
        ([("COMPLETED", STUDY, "SCREENING", 10)], None, None),
    ],
)
def test_ds_tells_the_end_of_treatment_from_leaving_the_study(trial, rows, ended, withdrew):
    lines = ["USUBJID,DSCAT,DSDECOD,DSSCAT,EPOCH,DSSTDTC", "A,OTHER EVENT,FINAL VISIT,,,2025-04-02"]
    lines += (f"A,{EVENT},{term},{part},{epoch},2025-04-{day}" for term, part, epoch, day in rows)
    take(trial, {"dm.csv": CUT["dm.csv"], "ds.csv": "\n".join(lines) + "\n"})
    a = patients(trial)["A"]
    found = a.day_of("treatment-end"), a.withdrawal and a.withdrawal.when
    assert [each and each.day.day for each in found] == [ended, withdrew]


def test_dm_has_the_last_word_on_a_death_and_the_difference_is_told(trial):
    result = take(trial, edited(("ds.csv", "2025-03-20", "2025-03-22")))
    assert days(patients(trial)["B"])["death"] == "2025-03-20"
    assert "DM and DS differ on the day of death, and DM's was taken: B" in warned(result)


def test_a_death_with_no_day_is_pointed_out(trial):
    result = take(trial, {"dm.csv": "USUBJID,ARM,DTHFL,DTHDTC\nA,low,Y,\nB,low,,\n"})
    assert "died, and gives no day: A." in warned(result)


def test_the_day_of_an_allocation_here_outranks_the_reference_start(trial):
    arm = trial.randomize("A", date="2025-01-06").arm
    take(trial, {"dm.csv": f"USUBJID,ARM,RFSTDTC\nA,{arm},2025-01-08\n"})
    assert str(patients(trial)["A"].enrolled) == "2025-01-06"


def test_sex_is_read_from_its_code_and_a_source_that_is_not_there_is_told(new_trial):
    sex = {"id": "Sex", "kind": "category", "levels": ["Female", "Male"], "source": "DM:SEX"}
    weight = {"id": "weight", "kind": "number", "source": "VS:WEIGHT"}
    peak = {"id": "peak", "kind": "number", "source": "PP:TMAX"}
    measures = [each | {"label": each["id"], "role": "baseline"} for each in (sex, weight, peak)]
    trial = new_trial(measures=measures)
    result = take(trial, {"dm.csv": "USUBJID,ARM,SEX\nA,low,F\n", "pp.csv": CUT["pp.csv"]})
    assert [each.value for each in patients(trial)["A"].measurements] == ["Female"]
    assert "No file has VS:WEIGHT" in warned(result)
    assert "pp.csv: No row has PPTESTCD=TMAX" in warned(result)


def test_an_arm_that_the_protocol_lacks_is_refused_with_the_filter_that_leaves_it_out(trial):
    cut = edited(("dm.csv", "DM,Z,02,,,", "DM,Z,02,Placebo,Placebo,"))
    where = 'where = ["ARM=240 mg", "ARM=960 mg"]'
    assert where in trial.refuses("'Placebo' is an unknown arm", "transfer", upload(cut))
    result = take(trial, cut, f"[dm]\n{where}")
    assert (moved(result), result.screen_failures) == (FIRST, 2)


def test_the_errors_of_all_the_files_are_listed_together(trial):
    faults = "".join(f"AE,A,Rash {n},g{n}x,2025-02-01\n" for n in range(60))
    cut = edited(
        ("dm.csv", "2025-01-28,55", "2025-01-28,old"),
        ("ae.csv", "AE,X", faults + "AE,X"),
        ("rs.csv", "2025-03-10", "2025-03-25"),
        ("lb.csv", "LBDTC", "WHEN"),
    )
    said = trial.refuses("Nothing was imported from cut.zip", "transfer", upload(cut))
    assert "dm.csv:\n    - Row 4, column AGE: 'old'" in said
    assert "rs.csv:\n    - Row 5: B would have death (2025-03-20) before an assessment" in said
    assert 'Name it with map = ["date=COLUMN"] in [lb].' in said
    assert ("... and 10 more" in said, "--" in said) == (True, False)


def test_a_dm_that_cannot_be_read_hides_no_other_files_errors(trial):
    cut = edited(("dm.csv", "USUBJID", "WHO"), ("ae.csv", "Rash,2", "Rash,9"))
    said = trial.refuses("dm.csv has no header row", "transfer", upload(cut))
    assert ("column AETOXGR: '9'" in said, "not enrolled" in said) == (True, False)


def test_options_are_laid_over_the_usual_ones(trial):
    text = """
    [DM]
    map = ["first_dose_date=RFSTDTC", "received=", "measure.age="]
    [ds]
    map = ["treatment_end_date="]
    [rs]
    where = ["RSACPTFL=Y"]
    best_response = true
    [pp]
    value = ["measure.auc:1200=1250"]
    """
    take(trial, without("ex.csv"), text)
    a, b, c = patients(trial).values()
    assert (b.dose_received, days(c)) == ("high", {"first-dose": "2025-02-03"})
    assert ([e.value for e in a.assessments], b.day_of("treatment-end")) == (["SD"], None)
    assert [each.value for each in a.measurements] == ["1250"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[dn]", r"nothing is read from that domain"),
        ("[ae]\nmap = ['colour=AEDECOD']", "There is no field 'colour'"),
        ("[ae]\nkind = 'labs'", "its options name another kind"),
        ("[ds]\nwhere = ['DSEPOCH=X']", "'DSEPOCH' is not in the file"),
    ],
)
def test_an_option_that_could_have_no_effect_is_refused(trial, text, message):
    trial.refuses(message, "transfer", upload(), options(text))
