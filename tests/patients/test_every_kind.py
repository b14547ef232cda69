"""One set of tests, run over every kind of record. A new kind needs only its row in SAMPLES."""

import shlex
from dataclasses import dataclass, fields, replace
from datetime import date

import pytest

from rose_monitor import RoseError
from rose_monitor.conduct.patients.entry import enter, mend
from rose_monitor.conduct.transactions import current
from rose_monitor.exchange.fields import field_named, fields_of
from rose_monitor.patients.cutoff import at_cutoff, undated_at
from rose_monitor.patients.kinds import FILE_KINDS, KINDS
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from tests.support.web import Site, quick_hashes  # noqa: F401

ENROLLED, DAY, LATER = "2025-01-10", "2025-03-10", "2025-03-20"
MEASURES = [{"id": "dose", "label": "Dose intensity", "kind": "number", "role": "tolerability"}]


@dataclass
class Sample:
    words: dict
    command: str
    stored: dict
    shown: str
    """On the patient's page."""
    reason: str | None = None


SAMPLES = {
    "assessments": Sample({"response": "pr"}, "--response pr", {"value": "PR"}, "Response PR"),
    "withdrawal": Sample({}, "--reason Moved", {"reason": "Moved"}, "Withdrawal Moved", "Moved"),
    "milestones": Sample(
        {"kind": "new-therapy", "cause": "Relapse"},
        "new-therapy --cause Relapse",
        {"kind": "new-therapy", "cause": "Relapse"},
        "New therapy Relapse",
    ),
    "adverse_events": Sample(
        {"term": "Rash", "grade": "3", "related": "no", "body_system": "Skin"},
        "--term Rash --grade 3 --related no --body-system Skin",
        {"term": "Rash", "grade": 3, "related": False, "serious": None, "body_system": "Skin"},
        "Adverse event Rash, grade 3, not related",
    ),
    "measurements": Sample(
        {"measure.dose": "0.80"}, "dose=0.80", {"value": "0.8"}, "Measure Dose intensity: 0.8"
    ),
    "doses": Sample(
        {"amount": "120.0", "unit": "mg", "frequency": "twice daily"},
        "--amount 120.0 --unit mg --frequency bid",
        {"amount": "120", "unit": "mg", "frequency": "BID", "end": None},
        "Dose 120 mg BID",
    ),
    "labs": Sample(
        {"test": "ALT", "result": "< 5.0", "unit": "U/L", "upper_limit": "40", "grade": "0"},
        "--test ALT --result '< 5.0' --unit U/L --upper-limit 40 --grade 0",
        {"test": "ALT", "result": "<5", "upper_limit": "40", "grade": 0, "repeat": 1},
        "Lab result ALT <5 U/L, normal up to 40, grade 0",
    ),
    "tumour_sizes": Sample(
        {"size": "55"},
        "--size 55",
        {"size": "55", "lesion": "sum", "reader": "investigator"},
        "Tumour size sum: 55 mm",
    ),
    "lesions": Sample(
        {"lesion": "T01", "role": "target", "location": "Liver"},
        "--lesion T01 --role target --location Liver",
        {"lesion": "T01", "role": "target", "location": "Liver"},
        "Lesion T01: target, Liver",
    ),
}


class Case:
    def __init__(self, kind, trial):
        self.kind, self.trial, self.sample = kind, trial, SAMPLES[kind.attribute]
        trial.enroll("A", arm="low", date=ENROLLED, site="Leeds")

    @property
    def patient(self):
        (patient,) = current(self.trial.db, "T").patients
        return patient

    @property
    def records(self):
        return self.kind.of(self.patient)

    def enter(self, day=DAY):
        words = self.sample.words | {"date": day}
        return enter(self.trial.db, "T", "A", self.kind, words, reason=self.sample.reason)

    def mend(self, words):
        key = self.kind.key_of(self.records[0])
        return mend(self.trial.db, "T", "A", self.kind, key, words, reason="Misread")

    def date_box(self):
        protocol = current(self.trial.db, "T").protocol
        return self.kind.boxes(self.records[0], protocol)[self.kind.dated_by].name

    def assert_stored(self, day=DAY):
        (record,) = self.records
        assert {name: getattr(record, name) for name in self.sample.stored} == self.sample.stored
        assert str(self.kind.when(record)) == day


@pytest.fixture(params=KINDS, ids=lambda kind: kind.attribute)
def case(request, new_trial):
    return Case(request.param, new_trial(measures=MEASURES))


def test_every_list_that_a_patient_holds_has_its_kind():
    held = {each.name for each in fields(Patient) if "patients.kinds" in str(each.type)}
    assert held == {kind.attribute for kind in KINDS} == set(SAMPLES)


def test_a_field_that_kinds_share_holds_one_sort_of_value():
    for kind in FILE_KINDS.values():
        assert all(e.holds == field_named(name).holds for name, e in fields_of(kind).items())


@pytest.mark.parametrize("backend", ["sqlite", "postgres"])
def test_it_is_stored_and_audited(case):
    assert case.enter().changed
    case.assert_stored()
    entry = case.trial.audit(closed=True)[-2]
    assert (entry.action, DAY in entry.new.values()) == (case.kind.action, True)
    assert case.trial.head()


def test_its_command_enters_it(case, rose):
    database = shlex.quote(case.trial.location)
    rose(f"{case.kind.action} T A {case.sample.command} --date {DAY} --db {database}")
    case.assert_stored()


def test_it_counts_from_its_day(case):
    case.enter()
    counts = [len(case.kind.of(*at_cutoff([case.patient], date(2025, 3, d)))) for d in (9, 10)]
    assert counts == [0, 1]


def test_one_with_no_date_puts_an_earlier_cut_off_in_doubt(case):
    case.enter()
    undated = replace(case.records[0], **{case.kind.dated_by: When(date(2025, 3, 10), False)})
    patient = case.kind.holding(case.patient, [undated])
    assert [undated_at([patient], date(2025, 3, day)) for day in (9, 10)] == [["A"], []]


def test_a_month_stands_for_no_day_after_the_death(case):
    case.enter("2025-04")
    case.trial.event("A", "death", date="2025-04-10")
    (then,) = at_cutoff([case.patient], date(2025, 4, 15))
    assert case.kind.of(then) == case.records


def test_it_cannot_be_in_the_future(case):
    with pytest.raises(RoseError, match="is in the future"):
        case.enter("2999-01-01")
    assert case.records == ()


def test_only_a_lab_result_can_follow_the_death_in_either_order_of_entry(case):
    case.enter()
    if case.kind.attribute == "labs":
        assert "after the death" in case.trial.event("A", "death", date="2025-03-09").warnings[0]
        return
    case.trial.refuses("would have death", "event", "A", "death", date="2025-03-09")
    case.trial.event("A", "death", date=DAY)
    with pytest.raises(RoseError, match=f"death \\({DAY}\\) before .* \\({LATER}\\)"):
        case.mend({case.date_box(): LATER})
    case.mend(None)
    with pytest.raises(RoseError, match="would have death"):
        case.enter(LATER)


def test_only_an_adverse_event_can_come_ten_years_before_enrollment(case):
    if case.kind.attribute == "adverse_events":
        assert "left out of the counts" in case.enter("2015-01-10").warnings[0]
    else:
        with pytest.raises(RoseError, match="before enrollment"):
            case.enter("2015-01-10")


def test_one_stored_after_the_death_stops_no_other_entry_and_is_listed(case, monkeypatch):
    case.trial.add(low="PR", high="PR").event("A", "death", date="2025-03-01")
    with monkeypatch.context() as released:
        released.setattr("rose_monitor.patients.checks.check_order", lambda *_: None)
        case.enter()
    assert case.trial.correct("A", values={"site": "York"}, reason="Moved").changed
    warnings = " ".join(case.trial.analyze("final", reason="A test").warnings)
    assert "Some dates cannot be right: A has death (2025-03-01) before" in warnings


def test_an_old_file_cannot_bring_back_what_was_voided_in_silence(case):
    case.enter()
    exported = case.trial.export(case.trial.path(".csv")).path
    case.mend(None)
    with pytest.raises(RoseError, match=r"was void, now .* \(undoes a correction\)"):
        case.trial.load(exported)
    case.trial.load(exported, reason="It was right after all")
    case.assert_stored()


def test_a_complete_file_voids_it_if_it_was_imported_and_not_if_it_was_entered(case, new_trial):
    without = case.trial.export(case.trial.path(".csv")).path
    case.enter()
    left_alone = case.trial.load(without, complete=True)
    assert "made by hand are not in this file" in " ".join(left_alone.warnings)
    case.assert_stored()
    other = Case(case.kind, new_trial(measures=MEASURES))
    other.trial.load(case.trial.export(case.trial.path(".csv")).path)
    assert other.trial.load(without).changed == 0
    with pytest.raises(RoseError, match="now void \\(not in the file\\)"):
        other.trial.load(without, complete=True)
    other.trial.load(without, complete=True, reason="Deleted at the source")
    assert other.records == ()
    other.trial.retract("import", reason="The wrong file")
    other.assert_stored()


def test_it_is_redated_and_voided_with_its_history_kept(case):
    case.enter()
    case.mend({case.date_box(): LATER})
    case.assert_stored(LATER)
    case.mend(None)
    assert case.records == ()
    *_, redating, voiding, _ = case.trial.audit(closed=True)
    assert (DAY in redating.old.values(), LATER in redating.new.values()) == (True, True)
    assert (voiding.old, voiding.new, voiding.reason) == (redating.new, None, "Misread")


def test_an_export_holds_it_and_a_retraction_takes_it_back(case, new_trial):
    case.enter()
    exported = case.trial.export(case.trial.path(".csv")).path
    other = Case(case.kind, new_trial(measures=MEASURES))
    other.trial.load(exported)
    other.assert_stored()
    assert other.trial.load(exported).changed == 0
    other.trial.retract("import", reason="The wrong file")
    assert other.records == ()


@pytest.mark.usefixtures("quick_hashes")
def test_its_forms_enter_it_and_mend_it(case):
    page = Site(case.trial).as_("leeds").get("/trials/T/patients/A")
    prompts, words = case.kind.prompts, case.sample.words
    typed = {name: word.upper() if name == "response" else word for name, word in words.items()}
    form = page.follow(prompts.title)
    page = form.send(prompts.button, date=DAY, reason=case.sample.reason or "", **typed)
    case.assert_stored()
    assert f"{DAY} {case.sample.shown}" in page.text
    form = page.follow(f"Correct this {case.kind.title(case.records[0]).lower()}")
    page = form.send("Save the correction", reason="Misread", **{case.date_box(): LATER})
    case.assert_stored(LATER)
    assert f"from {DAY} to {LATER}" in page.text


@pytest.mark.parametrize("name", FILE_KINDS)
def test_a_file_with_a_row_for_each_is_read_under_its_own_fields(name, new_trial):
    case = Case(FILE_KINDS[name], new_trial())
    row = {"patient": "A", case.kind.date_field: DAY, **case.sample.words}
    case.trial.load(f"{','.join(row)}\n{','.join(row.values())}\n", kind=name)
    case.assert_stored()
