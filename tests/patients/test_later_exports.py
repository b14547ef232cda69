"""A second export of the same events, and what sites did in between. All data are made up."""

import io

import pytest

from rose_monitor import RoseError
from rose_monitor.conduct.imports.preparing import Importer
from rose_monitor.conduct.transactions import current
from tests.support.web import Site, quick_hashes  # noqa: F401

HEADER = "patient,term,grade,onset\n"
FIRST = HEADER + "".join(f"H{n},Uveitis,3,2025-02-01\n" for n in (1, 2, 3, 4))
SECOND = HEADER + "H1,Uveitis,3,2025-02-01\nH2,Iritis,2,2025-02-01\nH3,Uveitis,1,2025-02-03\n"
"""One is recoded, one is redated and downgraded, and H4's is dropped."""


@pytest.fixture
def trial(new_trial):
    trial = new_trial().add(low="SD", high="SD SD SD SD")
    events(trial, FIRST)
    return trial


def events(trial, text, **options):
    return trial.load(text, adverse_events=True, **options)


def severe(trial):
    return trial.status(closed=True).safety.high.grade_3_plus


def test_without_complete_the_old_events_stay_and_those_of_covered_patients_are_named(trial):
    (warning,) = events(trial, SECOND).warnings
    assert "still counts: H2's Uveitis from 2025-02-01, H3's Uveitis from 2025-02-01." in warning
    assert ("--complete" in warning, severe(trial)) == (True, 4)


def test_a_patient_whose_only_row_is_empty_is_covered(trial):
    assert "H4's Uveitis" in events(trial, f"{HEADER}H1,Uveitis,3,2025-02-01\nH4,,,").warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite", "postgres"])
def test_a_complete_file_replaces_the_list_once_each_change_is_explained(trial):
    would = events(trial, SECOND, complete=True, dry_run=True)
    assert [(each.patient, each.new) for each in would.changes] == [
        (patient, "void") for patient in ("H2", "H3", "H4")
    ]
    with pytest.raises(RoseError, match="H4, Uveitis from 2025-02-01: was Uveitis, grade 3"):
        events(trial, SECOND, complete=True)
    done = events(trial, SECOND, complete=True, reason="The March export")
    assert (done.changed, done.unchanged, severe(trial), len(trial.patients())) == (3, 1, 1, 5)
    counts = done.adverse_events
    assert (counts.added, counts.changed, counts.unchanged, counts.removed) == (2, 0, 1, 3)
    assert events(trial, SECOND, complete=True).changed == 0
    with pytest.raises(RoseError, match="undoes a correction"):
        events(trial, FIRST)


def test_a_complete_file_of_events_leaves_other_kinds_and_entries_by_hand(trial):
    trial.adverse("H4", term="Rash", grade=3, date="2025-02-02")
    done = events(trial, SECOND, complete=True, reason="The March export")
    assert "left alone: H4's Rash from 2025-02-02." in done.warnings[0]
    assert (severe(trial), set(trial.outcomes().values())) == (2, {"non-responder"})


def test_a_complete_file_of_assessments_voids_one_that_was_redated(trial):
    rows = "".join(f"{each},SD,2025-03-10\n" for each in ("L1", "H1", "H2")) + "H3,PR,2025-03-12"
    text = f"patient,response,response_date\n{rows}"
    trial.load(text, best_response=True, complete=True, reason="Read again")
    *_, h3, h4 = current(trial.db, "T").patients
    assert [(each.value, str(each.when)) for each in h3.assessed("response")] == [
        ("PR", "2025-03-12")
    ]
    assert (h4.assessed("response"), len(h4.assessed("toxicity")), severe(trial)) == ([], 1, 4)


def test_a_higher_grade_is_listed_and_needs_no_reason(trial):
    done = events(trial, FIRST.replace("H1,Uveitis,3", "H1,Uveitis,4"))
    assert (done.changes, *map(str, done.updates)) == (
        (),
        "H1, Uveitis from 2025-02-01, grade: was 3, now 4 (update)",
    )


def correct_the_grade(trial):
    trial.adverse("H1", term="Uveitis", date="2025-02-01", grade=2, reason="Misread")


def test_an_older_log_cannot_undo_a_correction_in_silence(trial):
    correct_the_grade(trial)
    with pytest.raises(RoseError, match=r"grade: was 2, now 3 \(undoes a correction\)"):
        events(trial, FIRST)
    assert severe(trial) == 3


def test_nor_can_it_undo_one_that_was_made_while_it_was_being_read(trial, monkeypatch):
    prepare = Importer.prepare

    def overtaken(*arguments):
        work = prepare(*arguments)
        correct_the_grade(trial)
        return work

    monkeypatch.setattr(Importer, "prepare", overtaken)
    with pytest.raises(RoseError, match="undoes a correction"):
        events(trial, f"{FIRST}L1,Rash,1,2025-02-01")


def test_a_retracted_import_is_no_correction(trial):
    raised = FIRST.replace("H1,Uveitis,3", "H1,Uveitis,4") + "L1,Rash,1,2025-02-01"
    events(trial, raised)
    trial.retract("import", reason="Too early")
    assert events(trial, raised).changed == 2


def test_a_value_that_a_site_took_away_is_not_filled_in_again_in_silence(trial):
    trial.load("patient,site\nH1,Leeds")
    trial.correct("H1", values={"site": ""}, reason="Not known")
    with pytest.raises(RoseError, match=r"site: was not known, now Leeds \(undoes"):
        trial.load("patient,site\nH1,Leeds")


@pytest.mark.slow
@pytest.mark.usefixtures("quick_hashes")
def test_the_browsers_preview_lists_each_event_and_asks_for_a_reason(trial):
    start = Site(trial).as_("manager").get("/trials/T/import")
    content = SECOND.replace("H1,Uveitis,3", "H1,Uveitis,4").encode()
    mapping = start.send("Upload", file=(io.BytesIO(content), "events.csv"), rows="adverse_events")
    preview = mapping.send("Preview", complete="yes")
    assert "H1 Uveitis from 2025-02-01, grade 3 4 update" in preview.text
    assert preview.text.count("void not in the file") == 3
    assert severe(trial) == 4
    preview.send("Confirm the import", reason="The March export")
    assert severe(trial) == 1
