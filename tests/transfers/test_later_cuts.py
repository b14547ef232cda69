"""A later cut, reconciled with what is stored."""

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.imports.preparing import Importer
from rose_monitor.conduct.transactions import current
from tests.support.postgres import both_databases
from tests.transfers.cuts import (
    CUT,
    days,
    edited,
    moved,
    patients,
    take,
    upload,
    warned,
    without,
)

LATER = edited(
    ("rs.csv", "OVRLRESP,PR", "OVRLRESP,SD"),
    ("ae.csv", "AE,A,Rash,2,2025-02-01\n", "AE,A,Fatigue,1,2025-04-20\n"),
    ("lb.csv", "ALT,130", "ALT,13"),
    ("dm.csv", "DM,B,01", "DM,B,03"),
)


@pytest.fixture
def trial(trial):
    take(trial)
    return trial


def test_the_same_cut_again_changes_nothing_and_nor_does_a_dry_run(trial):
    head, again = trial.head(), take(trial)
    assert (moved(again), again.stored, again.kinds["labs"].unchanged) == ({}, False, 3)
    assert take(trial, LATER, dry_run=True).needs_reason
    assert trial.head() == head


@both_databases
def test_each_change_is_listed_needs_a_reason_and_one_retraction_undoes_all(trial):
    before = patients(trial)
    trial.refuses("The transfer changes stored values", "transfer", upload(LATER))
    result = take(trial, LATER, reason="The April cut")
    assert moved(result) == {
        "patients": (0, 1, 0),
        "responses": (0, 1, 0),
        "adverse-events": (1, 0, 1),
        "labs": (0, 1, 0),
    }
    told = {(each.kind, each.how): (each.old, each.new) for each in result.differences}
    assert told["patients", "changed"] == ("site 01", "site 03")
    assert told["labs", "changed"][1].startswith("ALT 13 U/L")
    assert ["PR" in each for each in told["responses", "changed"]] == [True, False]
    assert told["adverse-events", "removed"][1] is None
    trial.retract("import", reason="The wrong cut")
    assert patients(trial) == before
    trial.retract("import", reason="That one too")
    assert (patients(trial), current(trial.db, "T").screen_failures) == ({}, None)
    assert trial.head()


def test_dates_that_move_together_in_several_files_are_judged_together(trial):
    cut = {name: text.replace("2025-03-", "2025-05-") for name, text in CUT.items()}
    take(trial, cut, reason="The month was wrong")
    take(trial, reason="It was right after all")
    assert days(patients(trial)["B"])["death"] == "2025-03-20"


def test_a_first_dose_is_news_and_one_that_a_site_entered_since_the_cut_stands(trial):
    dosed = edited(("dm.csv", "2025-02-03,,", "2025-02-03,2025-04-02,"))
    assert moved(take(trial, dosed)) == {"patients": (0, 1, 0), "events": (1, 0, 0)}
    trial.retract("import", reason="Early")
    trial.correct("C", values={"received": "high"}, reason="Dosed today")
    trial.event("C", "first-dose", date="2025-04-02")
    result = take(trial)
    assert (moved(result), "made by hand" in warned(result)) == ({}, True)


def test_a_patient_who_has_vanished_stays_with_their_records(trial):
    before = patients(trial)
    cut = {
        name: "".join(line for line in text.splitlines(True) if ",B," not in line)
        for name, text in CUT.items()
    }
    result = take(trial, cut)
    assert (result.vanished, patients(trial)) == (("B",), before)
    assert "not in this transfer: B." in warned(result)


@pytest.mark.parametrize("name", CUT)
def test_a_domain_that_is_absent_is_left_as_it_is(new_trial, trial, name):
    result = take(trial, without(name), dry_run=True)
    assert (moved(result), result.vanished) == ({}, ())
    assert f"This transfer has no {name[:2].upper()}, and an earlier one had" in warned(result)


def test_a_death_that_only_an_absent_domain_gave_stands(trial):
    cut = edited(("dm.csv", "2025-03-20", ""))
    assert moved(take(trial, cut)) == {}
    del cut["ds.csv"]
    assert moved(take(trial, cut)) == {}


def test_an_older_cut_and_a_domain_that_has_shrunk_are_called_out(trial):
    cut = CUT | {"ae.csv": "DOMAIN,USUBJID,AEDECOD,AETOXGR,AESTDTC\n"}
    said = trial.refuses(
        "AE has lost most of its rows: it has 0, and had 4", "transfer", upload(cut)
    )
    assert "its latest date is 2025-03-20, and that one's was 2025-04-01" in said


def test_changes_behind_a_look_are_named_and_nothing_of_its_result(trial):
    trial.look(cutoff="2025-03-15", reason="Early")
    result = take(trial, LATER, dry_run=True)
    assert result.behind_looks == {"final look": ("A", "B")}
    assert [each.record for each in result.differences if not each.behind] == [
        "Fatigue from 2025-04-20"
    ]


@pytest.mark.slow
def test_screen_failures_are_frozen_with_a_look_as_they_stood_at_its_cutoff(trial, tmp_path):
    trial.look(cutoff="2025-03-15", reason="Early")
    more = edited(("dm.csv", "DM,Z,02,,,,", "DM,Z,02,,,SCREEN FAILURE,"))
    assert take(trial, edited(("dm.csv", "2025-03-30", "2025-01-30"), cut=more)).stored
    restored = Database(tmp_path / "restored.db")
    conduct.backup(trial.db, tmp_path / "rose.backup")
    conduct.restore(restored, tmp_path / "rose.backup")
    record = current(restored, "T")
    assert (record.look(None).data.screen_failures, sum(record.screen_failures.values())) == (1, 3)
    page = trial.html("final", closed=True)
    assert ("Screen failures" in page, "not recorded here" in page) == (True, False)
    trial.look(redo=True, reason="More are known")
    assert current(trial.db, "T").look(None).data.screen_failures == 2


def test_an_entry_made_while_a_transfer_is_read_is_kept(trial, monkeypatch):
    prepare = Importer.prepare

    def overtaken(*arguments):
        work = prepare(*arguments)
        trial.adverse("A", term="Cough", grade=1, date="2025-04-05")
        return work

    monkeypatch.setattr(Importer, "prepare", overtaken)
    take(trial, LATER, reason="The April cut")
    terms = {each.term for each in patients(trial)["A"].adverse_events}
    assert terms == {"Nausea", "Cough", "Fatigue"}
