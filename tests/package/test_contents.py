"""What the package and the justification of made-up trials hold, and who gets them."""

import hashlib
import shutil
import stat
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rose_monitor import Database, conduct
from rose_monitor.conduct.transactions import verified
from rose_monitor.exchange.export.registry import RegistryTables
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.milestone import Milestone
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from tests.package.stranger import Package
from tests.support.protocols import fixed
from tests.support.web import hire

WHY, DAY = {"reason": "Because"}, "2025-02-01"
ONE_LOOK = fixed((4, 4, 0.1))
HOSTILE = '=1+1 <b>&amp;</b> "é" {{7*7}} --> ]]>'
SCORE = {"id": "arm", "label": HOSTILE, "kind": "number", "role": "baseline"}
RELEASED = sorted((Path(__file__).parents[1] / "files").glob("demo-*.db"))


@pytest.fixture
def trial(new_trial):
    return new_trial(design=ONE_LOOK).add("PR PD PD PD", "PR PR PR PD")


def justification(trial):
    return trial.html("justification", closed=True)


def test_a_justification_is_closed_and_of_the_latest_look(trial):
    file = trial.path(".html")
    trial.refuses("none stands", "report", "justification", file, closed=True)
    trial.refuses("none stands", "package", zipped := trial.path(".zip"))
    trial.analyze("final")
    trial.refuses("no open form", "report", "justification", file)
    trial.refuses("always of the latest", "report", "justification", file, closed=True, look=1)
    trial.refuses(".zip", "package", file)
    assert not file.exists()
    assert not zipped.exists()


def test_it_gives_the_decision_that_stands_and_what_was_not_collected(trial):
    trial.analyze("final")
    page = justification(trial)
    for words in "No selection by the board stands", "Adjusted for that", "Sponsor to complete":
        assert words in page
    assert "Drug exposure (pharmacokinetics)" in page
    trial.decide("select-high", reason="A slip")
    trial.retract("decision", **WHY)
    trial.decide("select-low", reason="Better tolerated")
    page = justification(trial)
    assert "to select the low dose (240 mg)" in page
    assert "the design recommended the high dose" in page
    grounds = page[page.rindex("The board followed it") : page.rindex("Looks and decisions")]
    assert (">No<" in grounds, "Better tolerated" in grounds) == (True, True)


def test_it_says_what_has_happened_to_the_data_since(trial):
    trial.analyze("final", cutoff="2025-04-01")
    assert "not locked" in justification(trial)
    trial.lock(**WHY)
    page = justification(trial)
    assert ("have not changed since" in page, "not locked" in page) == (True, False)
    trial.unlock(reason="Late news")
    trial.adverse("L1", term="Rash", grade=1, date=DAY)
    trial.event("H1", "death", date="2025-05-01")
    page = justification(trial)
    assert "have not changed since" not in page
    assert "have changed since it was held, for L1" in page
    assert "records from after the cut-off for 1 patient" in page
    assert "there were 2 changes to the records of 2 patients" in page
    trial.analyze("update")
    page = justification(trial)
    assert "At the final look: The data behind this look have changed" in page
    assert "from after the cut-off" not in page


@pytest.mark.slow
def test_text_stays_text_the_data_are_the_looks_and_no_secret_is_in_it(new_trial, rose):
    trial = new_trial(design=ONE_LOOK, measures=[SCORE], randomization={"block_sizes": [2, 4]})
    trial.add("PR PD PD PD", "PR PR PR PD")
    trial.measure("L1", {"arm": "-2.5"}, date="2025-01-10")
    trial.adverse("H1", term=HOSTILE, grade=3, serious=True, date=DAY)
    hire(trial, "leeds")
    trial.analyze("final")
    trial.decide("select-high", reason=HOSTILE)
    trial.adverse("L2", term="Entered afterwards", grade=1, date=DAY)
    file = trial.path(".zip")
    assert "have changed since" in rose(f"package T -o {file} --db {trial.location}").stderr
    package = Package(file)
    assert [each["AEDECOD"] for each in package.rows("data/adae")] == [f"'{HOSTILE}"]
    assert package.rows("record/decisions")[0]["reason"] == f"'{HOSTILE}"
    (patient,) = package.rows("data/adsl", USUBJID="L1")
    assert (patient["ARM"], patient["ARM_2"]) == ("240 mg", "-2.5")
    registry = ElementTree.fromstring(package.files["registry/adverse-events.xml"])
    assert registry.findtext(".//seriousEvent/term") == HOSTILE
    assert f"Its grounds {HOSTILE}" in package.text
    everything = b"".join(package.files.values()) + package.text.encode()
    for secret in verified(trial.db, "T").seed, "block_sizes", "argon2", "scrypt", "coordinator":
        assert secret.encode() not in everything
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    logged = trial.audit(closed=True)[-2]
    assert logged.subject == f"closed package, as {file.name}"
    assert logged.new == {"sha256": hashlib.sha256(file.read_bytes()).hexdigest()}


@pytest.mark.slow
@pytest.mark.parametrize("kept", RELEASED, ids=lambda each: each.stem)
def test_a_releases_trial_can_be_packaged(kept, tmp_path):
    db = Database(shutil.copy(kept, tmp_path), "tester")
    conduct.upgrade(db)
    package = Package(conduct.package(db, "DEMO-01", tmp_path / "package.zip").path)
    assert (
        len(package.rows("data/adrs", PARAMCD="RSP"))
        == len(package.rows("data/adsl", ROLE="analysed"))
        > 30
    )


def on(day):
    return When(date(2025, 1, day), True)


def registry_of(trial, events, **changes):
    """Twenty patients on each dose. `events` has (term, serious, day of onset) by patient."""
    patients = [
        Patient(
            number,
            str(number),
            "low" if number < 20 else "high",
            on(10),
            adverse_events=tuple(
                AdverseEvent(place, term, on(day), 2, serious)
                for place, (term, serious, day) in enumerate(events.get(number, ()))
            ),
            **changes.get(f"p{number}", {}),
        )
        for number in range(40)
    ]
    classes = {"fatigue": "GENERAL DISORDERS AND ADMINISTRATION SITE CONDITIONS"}
    tables = RegistryTables(trial.registered.protocol, patients, date(2025, 6, 1), classes)
    return ElementTree.fromstring(tables.content()), [*tables.warnings()]


def listed(root, tag):
    return {
        (each.findtext("organSystemName"), each.findtext("term")): [
            [int(figure.text) for figure in arm[1:]] for arm in each.iter("eventStats")
        ]
        for each in root.iter(tag)
    }


def test_the_registrys_tables(trial):
    events = {
        0: [("Fatigue", False, 11), ("fatigue", False, 12), ("Nausea", False, 11)],
        1: [("Fatigue", None, 11), ("Nausea", True, 11)],
        2: [("Nausea", False, 9)],  # Before the first dose.
        20: [("Fatigue", False, 11), ("Sepsis", True, 11), ("Sepsis", True, 20)],
        21: [("Nausea", False, 11)],
    }
    died = {"milestones": (Milestone("death", on(25)),)}
    root, warnings = registry_of(trial, events, p20=died)
    assert (root.tag, root.attrib) == (
        "{http://clinicaltrials.gov/rrs}result",
        {"partialUpload": "true"},
    )
    assert [each.tag for each in root] == ["outcomeMeasures", "reportedEvents"]
    assert [each.tag for each in root[1]] == [
        *("frequencyReportingThreshold", "frequentAdverseEvents", "interventionGroups"),
        *("notes", "seriousAdverseEvents", "timeFrame"),
    ]
    # Nausea that was not serious is at 5% on each dose, and so not above it.
    assert listed(root, "frequentEvent") == {
        ("General disorders", "Fatigue"): [[3, 2, 20], [1, 1, 20]]
    }
    assert listed(root, "seriousEvent") == {
        (None, "Nausea"): [[1, 1, 20], [0, 0, 20]],
        (None, "Sepsis"): [[0, 0, 20], [2, 1, 20]],
    }
    groups = [*root.iter("interventionGroup")]
    assert {each.text for each in root.iter("reportingGroupId")} == {e.get("id") for e in groups}
    assert {each.tag: each.text for each in groups[1][1:]} == {
        "numDeaths": "1",
        "numSubjectsFrequentEvents": "1",
        "numSubjectsSeriousEvents": "1",
        "partAtRiskAllCauseMort": "20",
        "partAtRiskFrequentEvents": "20",
        "partAtRiskSeriousEvents": "20",
        "title": "960 mg",
    }
    assert ("for 1 adverse event" in warnings[0], "of 2 terms" in warnings[1]) == (True, True)


def test_the_registry_file_claims_no_count_of_what_was_not_recorded(new_trial):
    untreated = {"milestones": (Milestone("death", on(25)),), "received": "none"}
    root, warnings = registry_of(new_trial(safety={"follow_days": 30}), {}, p0=untreated)
    assert root.find(".//numSubjectsSeriousEvents") is None
    assert [root.findtext(f".//{e}") for e in ("numDeaths", "partAtRiskAllCauseMort")] == [
        "0",
        "19",
    ]
    assert "30 days after the end of treatment" in root.findtext(".//timeFrame")
    assert ("No adverse event" in warnings[0], "1 death" in warnings[1]) == (True, True)


@pytest.mark.slow
def test_each_reader_has_its_own_outcomes_and_only_the_randomized_are_analysed(new_trial):
    trial = new_trial(design=fixed((1, 1, 0.1)), endpoint={"reader": "investigator"})
    rows = "L1,low,2025-01-10,PD,2025-03-10", "H1,high,2025-01-10,PR,2025-03-10"
    trial.load(
        "\n".join(["patient,arm,enrolled,response,response_date", *rows]), reader="investigator"
    )
    trial.outcome("H1", response="PD", reader="central", date="2025-03-10")
    trial.enroll("B1", arm="low", cohort="backfill", date="2025-01-10")
    trial.outcome("B1", response="PR", reader="investigator", date="2025-03-10")
    trial.analyze("final")
    package = Package(trial.package(trial.path(".zip")).path)
    derived = [e for e in package.rows("data/adrs") if e["PARAMCD"].startswith("RSP")]
    outcomes = {(e["USUBJID"], e["PARAMCD"], e["AVALC"]) for e in derived}
    assert outcomes == {("L1", "RSP", "N"), ("H1", "RSP", "Y"), ("H1", "RSP2", "N")}
    (backfill,) = package.rows("data/adsl", ITTFL="N")
    assert (backfill["ROLE"], backfill["OUTCOME"]) == ("backfill", "responder")
    assert not package.rows("data/adtte", USUBJID="B1")


def test_the_justification_of_another_dose_than_was_recommended_has_no_adjusted_rate(new_trial):
    trial = new_trial().add("PR PD PD PD", "PR PD PD PD")
    trial.analyze("final", cutoff="2025-03-10", reason="The interim was missed")
    trial.decide("select-high", reason="On exposure")
    trial.analyze("update")
    page = trial.html("justification", closed=True)
    assert "The board selected the high dose, which the design had not recommended." in page
    assert "At the final look: Reason given for holding the look: The interim was missed" in page
