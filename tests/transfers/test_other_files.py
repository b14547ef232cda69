"""Files that are not SDTM, and the options that describe them."""

import pytest

from rose_monitor import RoseError
from rose_monitor.exchange.upload import Upload
from tests.transfers.cuts import moved, options, patients, take, upload, warned

REDCAP = """record_id,redcap_repeat_instrument,redcap_repeat_instance,rand,rand_on,scan,recist,\
ae_term,ae_grade,ae_start
1,,,1,2025-01-06,,,,,
1,scan,1,,,2025-03-03,2,,,
1,ae,1,,,,,Rash,2,2025-02-01
2,,,2,2025-01-07,,,,,
2,sae,1,,,,,Colitis,3,2025-02-02
3,,,,,,,,,
3,ae,1,,,,,Cough,1,2025-02-03
"""
EVENTS = """
[[files]]
name = "redcap_*.csv"
kind = "adverse-events"
map = ["term=ae_term", "grade=ae_grade", "onset=ae_start"]
where = ["redcap_repeat_instrument={}"]
"""
PATIENTS = """
[[files]]
name = "redcap_*.csv"
kind = "patients"
map = ["arm=rand", "enrolled=rand_on"]
value = ["arm:1=low", "arm:2=high"]
"""
RESPONSES = """
[[files]]
name = "redcap_*.csv"
kind = "responses"
map = ["response=recist", "response_date=scan"]
value = ["response:2=PR"]
"""
OPTIONS = EVENTS.format("ae") + EVENTS.format("sae") + RESPONSES + PATIENTS


def test_one_export_is_read_several_times_and_two_forms_do_not_void_each_other(trial):
    result = trial.transfer(Upload("REDCap_June.csv", REDCAP.encode()), options(OPTIONS))
    assert moved(result) == {
        "patients": (2, 0, 0),
        "responses": (1, 0, 0),
        "adverse-events": (2, 0, 0),
    }
    assert (list(patients(trial)), result.screen_failures) == (["1", "2"], None)
    assert moved(take(trial, {"redcap_july.csv": REDCAP}, OPTIONS)) == {}
    later = {"redcap_august.csv": REDCAP.replace("Rash", "Acne")}
    assert moved(take(trial, later, OPTIONS, reason="Recoded")) == {"adverse-events": (1, 0, 1)}


def test_a_form_that_nobody_has_filled_in_yet_is_no_error(trial):
    result = take(trial, {"redcap_1.csv": REDCAP}, PATIENTS + EVENTS.format("death"))
    assert moved(result) == {"patients": (2, 0, 0)}
    assert "No row has redcap_repeat_instrument=death" in warned(result)


def test_a_pattern_that_fits_no_file_is_told_and_one_that_fits_two_is_refused(trial):
    result = take(trial, {"dm.csv": "USUBJID,ARM\n1,low\n"}, RESPONSES)
    assert "No file is redcap_*.csv (responses)" in warned(result)
    both = upload({"redcap_1.csv": REDCAP, "redcap_2.csv": REDCAP})
    trial.refuses("more than one file for redcap_", "transfer", both, options(OPTIONS))


@pytest.mark.parametrize(
    ("more", "text", "message"),
    [
        ({"dm.csv": "USUBJID,ARM\n1,high\n"}, "", "1's arm is also in dm.csv, as high and not low"),
        ({}, EVENTS.format("ae"), "1's Rash from 2025-02-01 is also in redcap_1.csv"),
        ({"rs.csv": "USUBJID,RSSTRESC,RSDTC\n1,PD,2025-03-03\n"}, "", "as PD and not PR"),
    ],
)
def test_files_that_tell_of_one_thing_must_agree(trial, more, text, message):
    files = upload({"redcap_1.csv": REDCAP, **more})
    trial.refuses(message, "transfer", files, options(OPTIONS + text))


def test_saved_options_read_back_as_they_were():
    given = options('[dm]\nwhere = ["ARM=Dosis \\"ä\\""]\n[ae]\ndate_order = "dmy"\n' + OPTIONS)
    assert options(given.as_toml()) == given
    assert options(options("").as_toml()) == options("")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[dm", "not valid TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ('where = ["ARM=A"]', "no domain's table"),
        ("[dm]\nwere = []", "Did you mean where"),
        ('[dm]\nwhere = "ARM=A"', "where cannot be"),
        ("[dm]\n[DM]", "two tables for DM"),
        ("[ae]\ncomplete = false", "every file of a transfer is complete"),
        ("[files]", r"needs the heading \[\[files"),
        ('[[files]]\nkind = "labs"', "needs a name"),
        ('[[files]]\nname = "a.csv"\nkind = ["lab"]', "needs a kind"),
        ("[[files]]\n" * 101, "over 100"),
    ],
    ids=lambda each: each[:20],
)
def test_options_that_cannot_be_meant_are_refused(text, message):
    with pytest.raises(RoseError, match=message):
        options(text)


def test_a_file_of_patients_may_come_before_the_one_with_their_arms(trial):
    text = '[[files]]\nname = "sites.csv"\nkind = "patients"\n' + PATIENTS
    files = {"sites.csv": "patient,site\n1,Leeds\n3,York\n", "redcap_1.csv": REDCAP}
    sites, _ = take(trial, files, text).files
    assert (patients(trial)["1"].site, sites.read, sites.not_enrolled) == ("Leeds", 1, 1)
