"""Each check on made-up patients. The sizes' limits are RECIST 1.1's, worked out by hand."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from rose_monitor import conduct
from rose_monitor.arms import PerArm
from rose_monitor.patients.data_checks import doubts
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.kinds.assessment import Assessment
from rose_monitor.patients.kinds.dose import Dose
from rose_monitor.patients.kinds.milestone import Milestone
from rose_monitor.patients.kinds.tumour import Lesion, TumourSize
from rose_monitor.patients.kinds.withdrawal import Withdrawal
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import DosingPlan, Endpoint
from tests.support.protocols import protocol_text

START = date(2025, 1, 1)
DAILY = DosingPlan(PerArm([Decimal(240), Decimal(960)]), "mg")
CYCLES = replace(DAILY, every_days=21, grace_days=7)
FEBRUARY = When(date(2025, 2, 28), True, "2025-02")


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    file = tmp_path_factory.mktemp("checks") / "protocol.toml"
    file.write_text(protocol_text())
    protocol = conduct.preview(file).protocol

    def find(check, *, dosing=DAILY, endpoint=None, **records):
        rules = replace(protocol, dosing=dosing, endpoint=endpoint or Endpoint())
        patient = Patient(1, "L1", "low", day(0), **records)
        return [each for each in doubts(patient, rules) if check in (None, each.check)]

    return find


def day(number):
    return When(START + timedelta(number), True)


def doses(*rows):
    """Each is its first day, its last or None, and its amount."""
    return tuple(
        Dose(n, day(start), str(amount), end=end and day(end))
        for n, (start, end, amount) in enumerate(rows)
    )


def scans(baseline, *visits, reader="investigator"):
    """Each visit is a response and a sum, six weeks after the one before."""
    kind = "response" if reader == "investigator" else "central_response"
    sums = [baseline, *(size for _, size in visits)]
    return {
        "assessments": tuple(
            Assessment(n, kind, value, day(42 * n)) for n, (value, _) in enumerate(visits, 1)
        ),
        "tumour_sizes": tuple(
            TumourSize(n, day(42 * n), str(size), reader=reader) for n, size in enumerate(sums)
        ),
    }


def ended(number):
    return (Milestone("treatment-end", day(number)),)


@pytest.mark.parametrize(
    ("baseline", "visits", "flagged"),
    [
        (100, [("PR", 70)], []),
        (100, [("PR", 70.1)], [42]),
        (100, [("SD", 70.1)], []),
        (100, [("SD", 70)], [42]),
        (100, [("SD", 119.9)], []),
        (100, [("SD", 120)], [42]),
        (20, [("SD", 24.9)], []),  # Over 20%, and under 5 mm.
        (20, [("SD", 25)], [42]),
        (100, [("PR", 40), ("PR", 48)], [84]),  # Progression is from the smallest sum.
        (100, [("PR", 68), ("PR", 75)], []),  # A response lasts until progression,
        (100, [("PR", 68), ("SD", 75)], []),  # though some sites read it the other way.
        (100, [("PD", 30)], []),  # A new lesion.
        (100, [("PR", 0)], []),  # A non-target lesion remains.
        (100, [("CR", 0)], []),
        (100, [("CR", 49)], []),  # Five normal nodes.
        (100, [("CR", 50)], [42]),
        (100, [("NE", 150)], []),
        (100, [("PD", 130), ("PR", 130)], []),  # Nothing counts after progression.
        (0, [("PR", 0)], []),
    ],
)
def test_a_response_against_the_sums(found, baseline, visits, flagged):
    odd = found("response", **scans(baseline, *visits))
    assert [each.about for each in odd] == [str(day(each)) for each in flagged]


@pytest.mark.parametrize(
    ("location", "size", "is_flagged"),
    [("Liver", 0, False), ("Liver", 3, True), ("Lymph node", 9, False), ("Lymph node", 10, True)],
)
def test_what_may_remain_at_a_complete_response(found, location, size, is_flagged):
    lesions = (Lesion(1, "T1", day(0), "target", location),)
    assert bool(found("response", lesions=lesions, **scans(40, ("CR", size)))) == is_flagged


@pytest.mark.parametrize(("when", "count"), [(day(49), 1), (day(50), 0), (FEBRUARY, 0)])
def test_a_response_is_set_only_against_its_own_visit(found, when, count):
    records = scans(100, ("PR", 90)) | {"assessments": (Assessment(1, "response", "PR", when),)}
    assert len(found("response", **records)) == count


def test_the_question_is_the_same_whatever_the_response(found):
    odd = [found("response", **scans(100, e))[0] for e in [("PR", 90), ("SD", 60), ("SD", 130)]]
    assert len({(each.question, each.reference) for each in odd}) == 1
    assert odd[0].figures == "PR, but the sum of 90 mm is -10.0% from the baseline's 100 mm."


def test_no_check_uses_what_a_central_read_found(found):
    central = Endpoint(reader="central")
    own, other = scans(100, ("PR", 90)), scans(80, ("PR", 80), ("PD", 99), reader="central")
    alone = found(None, endpoint=central, doses=doses((0, None, 240)), **own)
    both = {name: own[name] + other[name] for name in own}
    assert [each.check for each in alone] == ["response", "overdue-scan"]
    assert found(None, endpoint=central, doses=doses((0, None, 240)), **both) == alone
    assert found(None, endpoint=central, **other) == []


@pytest.mark.parametrize(
    ("action", "end", "rows", "more", "is_flagged"),
    [
        ("reduced", None, [(0, 100, 240)], {}, True),
        ("reduced", None, [(0, None, 240)], {}, True),
        ("reduced", None, [(0, 55, 240), (56, 100, 120)], {}, False),
        ("reduced", None, [(0, 9, 240), (10, 100, 120)], {}, True),  # That was long before.
        ("reduced", None, [(0, 78, 240)], {}, False),  # The lower dose may be yet to come.
        ("reduced", None, [], {}, False),
        ("none", None, [(0, 100, 240)], {}, False),
        ("interrupted", 55, [(0, 100, 240)], {}, True),
        ("interrupted", 55, [(0, 50, 240), (53, 100, 240)], {}, False),
        ("interrupted", 55, [(0, 50, 240), (51, 55, 0), (56, 100, 240)], {}, False),
        ("interrupted, reduced", 55, [(0, 50, 240), (53, 100, 240)], {}, True),
        ("interrupted", 55, [(0, 42, 240), (66, 150, 240)], {"dosing": CYCLES}, False),
        ("interrupted", 55, [(0, 42, 240), (63, 150, 240)], {"dosing": CYCLES}, True),
        ("interrupted", 55, [(0, None, 240), (99, None, 240)], {"dosing": None}, False),
        ("discontinued", None, [(0, 100, 240)], {}, True),
        ("discontinued", None, [(0, 52, 240)], {}, False),
        ("discontinued", None, [(0, 100, 240)], {"milestones": ended(100)}, False),
        ("discontinued", 55, [(0, 100, 240)], {"milestones": ended(100)}, True),
    ],
)
def test_the_dose_change_of_an_event_on_day_50(found, action, end, rows, more, is_flagged):
    event = AdverseEvent(1, "Rash", day(50), 3, action=action, end=end and day(end))
    odd = found("dose-change", adverse_events=(event,), doses=doses(*rows), **more)
    assert [each.reference for each in odd] == ["dose-change 2025-02-20 Rash"] * is_flagged


@pytest.mark.parametrize(
    ("rows", "end", "dosing", "is_flagged"),
    [
        ([(0, 50, 240)], day(50), DAILY, False),
        ([(0, 51, 240)], day(50), DAILY, True),
        ([(0, 50, 240), (60, None, 240)], day(50), None, True),
        ([(0, None, 240)], day(50), DAILY, False),
        ([(0, 50, 240), (51, 60, 0)], day(50), None, False),
        ([(0, 62, 240)], day(50), CYCLES, False),  # The last was given on day 42.
        ([(0, 58, 240)], FEBRUARY, DAILY, False),
        ([(0, 59, 240)], FEBRUARY, DAILY, True),
        ([(0, 59, 240)], When(day(50).day, False), DAILY, False),
    ],
)
def test_a_dose_after_the_end_of_treatment(found, rows, end, dosing, is_flagged):
    milestones = (Milestone("treatment-end", end),)
    odd = found("late-dose", dosing=dosing, doses=doses(*rows), milestones=milestones)
    assert len(odd) == is_flagged


@pytest.mark.parametrize(
    ("values", "is_flagged"),
    [
        ({"serious": True}, True),
        ({"serious": True, "end": day(20)}, True),
        ({"serious": True, "outcome": "ongoing"}, False),
        ({"serious": True, "grade": 5}, False),
        ({"serious": False}, False),
        ({}, False),
    ],
)
def test_a_serious_event_with_no_outcome(found, values, is_flagged):
    event = replace(AdverseEvent(1, "Sepsis", day(10), 3), **values)
    assert len(found("serious-event", adverse_events=(event,))) == is_flagged


BEST_ONLY = {"assessments": scans(100, ("PR", 60))["assessments"]}
ON_DOSE = {"doses": doses((0, None, 240))}


@pytest.mark.parametrize(
    ("records", "due"),
    [
        ({}, 84),
        ({"endpoint": Endpoint(window_days=56)}, 56),
        ({"withdrawal": Withdrawal(day(5), "Moved")}, None),
        (BEST_ONLY, None),
        (BEST_ONLY | ON_DOSE, None),
        (BEST_ONLY | {"endpoint": Endpoint(confirm_days=28)}, 126),
        (scans(100, ("SD", 90)), None),
        (scans(100, ("SD", 90)) | ON_DOSE, 126),
        (scans(100, ("SD", 90)) | {"doses": doses((0, 126, 240))}, None),
        (scans(100, ("SD", 90)) | {"doses": doses((0, 127, 240))}, 126),
        (scans(100, ("PD", 130)) | ON_DOSE, None),
    ],
)
def test_when_a_scan_is_overdue(found, records, due):
    expected = [(str(day(due)), day(due + 1).day)] if due else []
    assert [(each.about, each.since) for each in found("overdue-scan", **records)] == expected
