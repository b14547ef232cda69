"""Made-up patients, first dosed on 10 January 2025. Each figure is worked out beside its test."""

import random
import shlex
from dataclasses import astuple, replace
from datetime import date, timedelta

import pytest

from rose_monitor import conduct
from rose_monitor.analysis.evidence.labs import labs_by_dose
from rose_monitor.analysis.evidence.timelines import timelines
from rose_monitor.conduct.transactions import current
from rose_monitor.patients.cutoff import as_a_look_keeps, at_cutoff
from rose_monitor.patients.dosing import exposure
from rose_monitor.patients.durations import Duration, overall_survival
from rose_monitor.patients.kinds.lab import LabResult
from rose_monitor.patients.kinds.milestone import Milestone
from rose_monitor.patients.laboratory import against_range
from rose_monitor.patients.model import Patient
from rose_monitor.patients.tumours import best_change, sums
from rose_monitor.patients.when import When
from tests.support.protocols import of_doses
from tests.support.web import Site, quick_hashes  # noqa: F401

DAILY = {"amounts": [240, 960], "unit": "mg"}
INFUSED = DAILY | {"every_days": 21, "grace_days": 3}
EX = "USUBJID,EXTRT,EXDOSE,EXDOSU,EXDOSFRQ,EXSTDTC,EXENDTC"
LB = "USUBJID,LBTESTCD,LBSTRESC,LBSTRESU,LBSTNRLO,LBSTNRHI,LBDTC"
TR = "USUBJID,TRGRPID,TRLNKID,TRTESTCD,TRSTRESN,TRSTRESU,VISIT,TRDTC"
TU = "USUBJID,TULNKID,TUTESTCD,TUSTRESC,TULOC,TUDTC"
LOOK = {"reason": "A test", "cutoff": "2025-06-30"}


def csv(header, *rows):
    return "\n".join([header, *rows]).replace(",@", ",2025-")


def first(trial):
    return current(trial.db, "T").patients[0]


@pytest.fixture
def begun(new_trial):
    return lambda **tables: new_trial(**tables).add(low="SD PD", high="PR PD")


def taken(trial, cutoff=date(2025, 3, 31)):
    (patient,) = at_cutoff([first(trial)], cutoff)
    found = exposure(patient, "low", current(trial.db, "T").protocol.dosing, cutoff)
    return found.days, found.intensity, len(found.reductions), len(found.interruptions)


@pytest.mark.parametrize(
    ("plan", "rows", "expected"),
    [
        # 10 days at 240 and 10 at 120.
        (DAILY, ["240,mg,QD,@01-10,@01-19", "120,mg,QD,@01-20,@01-29"], (20, 0.75, 1, 0)),
        # Twice 120 is no reduction.
        (DAILY, ["240,mg,QD,@01-10,@01-19", "120,mg,BID,@01-20,@01-29"], (20, 1, 0, 0)),
        # Five of 20 days held, whether or not a row of zero says so.
        (DAILY, ["240,mg,,@01-10,@01-19", "240,mg,,@01-25,@01-29"], (20, 0.75, 0, 1)),
        (
            DAILY,
            ["240,mg,,@01-10,@01-19", "0,,,@01-20,@01-24", "240,mg,,@01-25,@01-29"],
            (20, 0.75, 0, 1),
        ),
        # On the 10th, 12th and 14th.
        (DAILY, ["240,mg,QOD,@01-10,@01-15"], (5, 0.6, 0, 2)),
        # 10 days until the next row, and then 71 until the cut-off.
        (DAILY, ["240,mg,QD,@01-10,", "120,mg,QD,@01-20,"], (81, 45.5 / 81, 1, 0)),
        # A month stands for no day before the enrollment.
        (DAILY, ["240,mg,QD,@01,@01-19"], (10, 1, 0, 0)),
        # Nor for one that the row beside it covers: 26 days at 240 and 24 at 120, then 42 and 8.
        (DAILY, ["240,mg,QD,@01-10,@02", "120,mg,QD,@02-05,@02-28"], (50, 38 / 50, 1, 0)),
        (DAILY, ["240,mg,QD,@01-10,@02-20", "120,mg,QD,@02,@02-28"], (50, 46 / 50, 1, 0)),
        (DAILY, ["240,mg,QD,@01-10,@02", "240,mg,QD,@02,@02-28"], (50, 1, 0, 0)),
        # The year goes on past the cut-off: 26 days at 240, and 55 at 120.
        (DAILY, ["240,mg,QD,@01-10,2025", "120,mg,QD,@02-05,"], (81, 53.5 / 81, 1, 0)),
        (DAILY, ["240,mg,ONCE,@01-10,"], (1, 1, 0, 0)),
        (DAILY, ["120,mg,ONCE,@01-10T08:00,", "120,mg,ONCE,@01-10T20:00,"], (1, 1, 0, 0)),
        # Gaps of 24 and 25 days: 49 + 21 days, in which 3 1/3 doses were planned.
        (INFUSED, ["240,mg,,@01-10,", "240,mg,,@02-03,", "240,mg,,@02-28,"], (70, 0.9, 0, 1)),
        # Four infusions by the cut-off, the last on 14 March.
        (INFUSED, ["240,mg,Q3W,@01-10,@05-30"], (84, 1, 0, 0)),
        (None, ["240,mg,QW,@01-10,@01-24"], (21, None, 0, 0)),
        (DAILY, ["3,mg/kg,QD,@01-10,@01-19"], (10, None, 0, 0)),
    ],
)
def test_what_a_patients_doses_add_up_to(begun, plan, rows, expected):
    trial = begun(**{"dosing": plan} if plan else {})
    trial.load(csv(EX, *(f"L1,ABC,{row}" for row in rows)), kind="dosing")
    assert taken(trial) == pytest.approx(expected)


def test_a_daily_row_with_no_end_runs_on_only_while_the_patient_is_treated(begun):
    trial = begun(dosing=DAILY)
    trial.dose("L1", amount=240, date="2025-01-10")
    trial.event("L1", "treatment-end", date="2025-02-10")
    assert (taken(trial, date(2025, 1, 31))[0], taken(trial)[0]) == (22, 1)


def test_a_partial_end_is_no_later_than_the_end_of_treatment(begun):
    trial = begun(dosing=DAILY)
    trial.dose("L1", amount=240, date="2025-01-10", end="2025-02")
    trial.event("L1", "treatment-end", date="2025-02-10")
    assert taken(trial)[0] == 32


@pytest.mark.parametrize(("end", "days"), [("2025-06-30", 81), ("2025-03", 51), (None, 1)])
def test_dosing_that_ends_after_the_cutoff_shows_life_until_then(begun, end, days):
    trial, cutoff = begun().add(low="-"), date(2025, 3, 30 if end == "2025-03" else 31)
    trial.dose("L3", amount=240, date="2025-01-10", end=end)
    record = current(trial.db, "T")
    patient = at_cutoff(record.patients, cutoff)[-1]
    (line,) = timelines([patient], record.protocol.endpoint, cutoff, ends_are_recorded=False)
    assert (overall_survival(patient, cutoff), line.last_day) == (Duration(days, False), days)


def test_dosing_that_starts_later_asks_for_the_first_dose(begun):
    trial = begun(dosing=DAILY)
    assert not trial.dose("H1", amount=960, date="2025-01-10").warnings
    assert "no first dose" in trial.dose("L1", amount=240, date="2025-01-20").warnings[0]
    trial.dose("L2", amount=240, date="2025-01-20")
    trial.event("L2", "first-dose", date="2025-01-20")
    assert "no first dose is recorded for L1." in " ".join(trial.analyze("final", **LOOK).warnings)


def test_a_later_end_needs_no_reason_and_changes_nothing_behind_a_look(begun):
    trial = begun(dosing=DAILY)
    trial.load(csv(EX, "L1,ABC,240,mg,QD,@01-10,"), kind="dosing")
    trial.look(**LOOK)
    for end in ("07-10", "08-10"):
        assert trial.load(csv(EX, f"L1,ABC,240,mg,QD,@01-10,@{end}"), kind="dosing").updates
    assert trial.analyze("final").changed_patients == ()
    trial.refuses("correction", "dose", "L1", date="2025-01-10", end="2025-07-01")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["ABC,240,mg,QD,@01-10,@01-19", "ABC,0.2,g,QD,@01-20,"], "doses in mg and g"),
        (["ABC,240,mg,PRN,@01-10,"], "'PRN' is an unknown frequency. Write it as ONCE"),
        (["ABC,240,mg,QD,@01-10,", "CARBO,5,mg,QD,@01-11,"], "several drugs: EXTRT has ABC, CARBO"),
        (["ABC,240,mg,QD,,@01-19"], "no start"),
        (["ABC,,mg,QD,@01-10,"], "has no amount"),
        (["ABC,-5,mg,QD,@01-10,"], "is not a number"),
        (["ABC,<5,mg,QD,@01-10,"], "is not a number"),
        (["ABC,240,mg,QD,@01-19,@01-10"], "before its start"),
        (["ABC,240,mg,ONCE,@01-10,@03-10"], "a single dose from"),
        (["ABC,240,mg,QD,@01-10,@01-19", "ABC,60,mg,BID,@01-10,@01-19"], "frequency is QD in row"),
    ],
)
def test_dosing_that_cannot_be_added_up_is_refused(begun, rows, message):
    file = csv(EX, *(f"L1,{row}" for row in rows))
    begun(dosing=DAILY).refuses(message, "load", file, kind="dosing")


@pytest.mark.parametrize(
    ("rows", "warning", "amounts"),
    [
        (["240,mg,QD,@01-10,"] * 2, "counted once", ["240"]),
        (["200,mg,QD,@01-10,", "40,mg,QD,@01-10,"], "added together", ["240"]),
        (["240,mg,QD,@01-10,@01-20", "120,mg,QD,@01-20,"], "cover the same day", ["240", "120"]),
        (["3,mg/kg,QD,@01-10,"], "have no dose intensity", ["3"]),
    ],
)
def test_doubtful_dosing_is_pointed_out(begun, rows, warning, amounts):
    trial = begun(dosing=DAILY)
    others = ["X9,ABC,1,mg,QD,@01-10,", "X9,CARBO,1,mg,QD,@01-10,"]
    file = csv(EX, *(f"L1,ABC,{row}" for row in rows), *others)
    assert warning in " ".join(trial.load(file, kind="dosing", known_only=True).warnings)
    assert [each.amount for each in first(trial).doses] == amounts


@pytest.mark.parametrize("amounts", [[240], [960, 240], [0, 240], ["x", 240], ["nan", 240]])
def test_a_plan_needs_an_amount_for_each_arm_in_order(new_trial, amounts):
    with pytest.raises(Exception, match="amounts must be 2 numbers above zero"):
        new_trial(dosing=DAILY | {"amounts": amounts})


def labs_of(trial):
    return [(e.test, e.result, e.unit, e.upper_limit, e.repeat) for e in first(trial).labs]


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        (
            "USUBJID,LBTESTCD,LBORRES,LBORRESU,LBORNRHI,LBSTRESC,LBSTRESN,LBSTRESU,LBSTNRHI,LBDTC\n"
            "L1,BILI,<0.2,mg/dL,1.2,<3.42,,umol/L,21,2025-02-01T09:30",
            options,
            [expected],
        )
        for options, expected in (
            ({}, ("BILI", "<3.42", "umol/L", "21", 1)),
            ({"map": ["result=LBSTRESN"]}, ("BILI", "<3.42", "umol/L", "21", 1)),
            ({"map": ["result=LBORRES"]}, ("BILI", "<0.2", "mg/dL", "1.2", 1)),
        )
    ]
    + [
        (
            "USUBJID,PARAMCD,AVAL,AVALC,ANRHI,ADT,DTYPE\nL1,ALT,,<5,40,2025-02-01,\n"
            "L1,ALT,9,,40,2025-03-01,LOCF",
            {},
            [("ALT", "<5", None, "40", 1)],
        ),
        (
            "Patient;Test;Value;Units;ULN;Date\nL1;NA;< 140,5;mmol/L;145;2025-02-01",
            {},
            [("NA", "<140.5", "mmol/L", "145", 1)],
        ),
        (
            "USUBJID,LBTESTCD,LBCAT,LBSTRESC,LBDTC\nL1,BILI,URINALYSIS,2+,2025-02-01\n"
            "L1,BILI,CHEMISTRY,9,2025-02-01\nL1,ALT,CHEMISTRY,,2025-02-01",
            {},
            [("BILI (urine)", "2+", None, None, 1), ("BILI", "9", None, None, 1)],
        ),
        (
            csv(LB, *(f"L1,ALT,{result},U/L,,40,@02-01" for result in (90, 30, 90))),
            {},
            [("ALT", "90", "U/L", "40", 2), ("ALT", "30", "U/L", "40", 1)],
        ),
    ],
)
def test_a_result_comes_with_its_own_unit_and_range(begun, file, options, expected):
    trial = begun()
    trial.load(file, kind="labs", **options)
    assert labs_of(trial) == expected


def test_a_corrected_result_loses_the_grade_and_range_that_were_the_old_ones(begun):
    trial, same = begun(), {"test": "BILI", "date": "2025-02-01"}
    trial.lab("L1", **same, result=90, unit="umol/L", upper_limit=21, grade=3)
    trial.load(csv(LB, "L1,BILI,9,µmol/L,,,@02-01"), kind="labs", reason="A slip")
    assert [(e.grade, e.upper_limit) for e in first(trial).labs] == [(None, "21")]
    trial.lab("L1", **same, result=0.5, unit="mg/dL", reason="Another slip")
    assert labs_of(trial) == [("BILI", "0.5", "mg/dL", None, 1)]


def test_the_protocol_report_states_the_plan_and_the_reader(new_trial):
    report = new_trial(dosing=INFUSED, endpoint={"reader": "central"}).html("protocol")
    words = "240 or 960 mg every 21 days", "more than 24 days between", "are by central reads"
    assert [each for each in words if each not in report] == []


def test_a_number_with_its_unit_is_not_kept_as_a_word(begun):
    trial = begun()
    trial.refuses("not a number", "load", csv(LB, "L1,ALT,12 U/L,,,,@02-01"), kind="labs")
    trial.refuses("No column has the results' date", "load", "id,test,value\nL1,ALT,9", kind="labs")
    trial.refuses("whole number", "lab", "L1", test="ALT", result=9, date="2025-02-01", repeat=0)


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        *[("9", "below"), ("10", "normal"), ("40", "normal"), ("41", "above"), ("HIGH", None)],
        *[("<10", "below"), ("<12", "normal"), ("<50", None), (">40", "above"), (">5", None)],
    ],
)
def test_a_result_against_a_range_of_10_to_40(result, expected):
    assert against_range(LabResult(1, "ALT", None, result, None, "10", "40")) == expected


LIVER = csv(
    LB,
    *("L1,ALT,400,U/L,,40,@01-10", "L1,ALT,119,U/L,,40,@02-01", "L1,BILI,<3,umol/L,,21,@02-01"),
    *("L2,AST,2.1,ukat/L,,0.7,@02-01", "L2,BILI,2.4,mg/dL,,1.2,@03-01"),
    *("H1,ALT,30,U/L,,40,@01-08", "H1,ALT,500,U/L,,40,@02-01"),
    *("H2,ALT,30,U/L,,40,@02-01", "H2,BILI,42,umol/L,,21,@03-03", "H2,ALT,900,U/L,,40,@03-04"),
)


def test_liver_peaks_and_shifts(begun):
    """L1 is under 3 times, L2 just at both limits, H1 has no bilirubin, and H2's ALT is late."""
    trial = begun(safety={"follow_days": 30})
    trial.event("H2", "treatment-end", date="2025-02-01")
    trial.load(LIVER, kind="labs")
    evidence = trial.look(**LOOK).evidence
    assert list(map(astuple, evidence.liver.values())) == [
        (2, 1, 1, 1),
        (1, 0, 1, 0),
    ]
    shifts = {
        (test.test, test.unit): {(e.baseline, e.worst): e.patients.in_order for e in test.shifts}
        for test in evidence.lab_shifts
    }
    assert shifts["ALT", "U/L"] == {
        ("above", "above"): (1, 0),
        ("normal", "above"): (0, 1),
        ("not known", "normal"): (0, 1),
    }
    assert shifts["BILI", "mg/dL"] == {("not known", "above"): (1, 0)}


def test_shifts_go_by_grade_where_there_are_any(begun):
    trial = begun()
    rows = "L1,PLAT,200,,150,400,@01-09,", "L1,PLAT,40,,150,400,@02-01,3", "L1,PLAT,90,,,,@03-01,1"
    trial.load(csv(f"{LB},LBTOXGR", *rows), kind="labs")
    ((shift,),) = (each.shifts for each in trial.look(**LOOK).evidence.lab_shifts)
    assert (shift.baseline, shift.worst, shift.patients.low) == ("grade 0", "grade 3", 1)


def test_an_abnormal_result_with_no_grade_is_not_hidden_by_graded_ones(begun):
    trial, course = begun(), "{0},ALT,20,,0,40,@01-09,0 {0},ALT,{1},,0,40,@02-01,{2} "
    course += "{0},ALT,900,,0,40,@03-01,"
    rows = *course.format("L1", 22, 0).split(), *course.format("H1", 50, 1).split()
    trial.load(csv(f"{LB},LBTOXGR", *rows), kind="labs")
    (test,) = trial.look(**LOOK).evidence.lab_shifts
    assert {each.worst: each.patients.in_order for each in test.shifts} == {
        "abnormal (not graded)": (1, 0),
        "grade 1 and abnormal (not graded)": (0, 1),
    }
    assert test.worsened() == {"a higher grade": [0, 1], "abnormal (not graded)": [1, 1]}


def test_the_results_that_a_look_keeps_give_the_figures_of_them_all(begun):
    rng, start, protocol = random.Random(1), date(2025, 1, 10), current(begun().db, "T").protocol

    def day(least, most):
        return When(start + timedelta(rng.randint(least, most)), True)

    def lab(number):
        test, result = rng.choice(["ALT", "AST", "BILI", "K"]), str(int(rng.lognormvariate(3, 1)))
        grade = rng.choice([None, 1, 2, 3]) if test == "K" else None
        return LabResult(number, test, day(-9, 99), result, None, "10", "40", grade)

    patients = [
        Patient(
            *(n, f"P{n}", rng.choice(["low", "high"]), day(0, 0)),
            milestones=(Milestone("treatment-end", day(1, 60)),),
            labs=tuple(map(lab, range(120))),
        )
        for n in range(40)
    ]
    kept = as_a_look_keeps(patients, date(2025, 12, 31))
    assert sum(len(each.labs) for each in kept) < 40 * 120 / 3
    for days in (None, 0, 30):
        under = replace(protocol, safety=replace(protocol.safety, follow_days=days))
        assert labs_by_dose(under, kept) == labs_by_dose(under, patients)


def sizes(*rows):
    return csv(TR, *(f"L1,{row}" for row in rows))


def summed(trial):
    endpoint = current(trial.db, "T").protocol.endpoint
    return [float(each.millimetres) for each in sums(first(trial), endpoint)]


BASE = "TARGET,T1,DIAMETER,20,mm,BASE,@01-08", "TARGET,T2,DIAMETER,3,cm,BASE,@01-08"


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (["TARGET,T1,DIAMETER,10,mm,W6,@02-20", "TARGET,T2,DIAMETER,0,mm,W6,@02-20"], [50, 10]),
        (["TARGET,T1,DIAMETER,10,mm,W6,@02-20", "TARGET,T2,DIAMETER,5,mm,W6,@02-22"], [50, 15]),
        (["TARGET,T1,DIAMETER,10,mm,W6,@02-20", "TARGET,T2,DIAMETER,5,mm,W9,@03-09"], [50]),
        (["TARGET,T1,DIAMETER,10,mm,W6,@02-20", "TARGET,,SUMDIAM,10,mm,W6,@02-20"], [50]),
        (
            ["TARGET,,SUMDIAM,33,mm,W6,@02-20", "NON-TARGET,N1,TUMSTATE,,,W6,@02-20"],
            [50, 33],
        ),
        (["TARGET,T3,DIAMETER,,,BASE,@01-08"], []),
        (["NEW,N1,DIAMETER,9,mm,BASE,@01-08"], [50]),
    ],
)
def test_a_sum_counts_only_with_every_target_measured(begun, later, expected):
    trial = begun()
    trial.load(sizes(*BASE, *later), kind="tumour-sizes")
    assert summed(trial) == expected


def test_a_lymph_node_counts_by_its_short_axis_once_it_is_known_for_one(begun):
    trial = begun()
    rows = "T1,LDIAM,20", "T1,LPERP,12", "T2,LDIAM,30", "T2,LPERP,16", "T3,LDIAM,7"
    trial.load(sizes(*(f",{row},mm,BASE,@01-08" for row in rows)), kind="tumour-sizes")
    assert summed(trial) == [57]
    found = "T1,TUMIDENT,TARGET,LIVER", "T2,TUMIDENT,TARGET,LYMPH NODE", "T1.1,TUSPLIT,TARGET,LIVER"
    found += ("T3,TUMIDENT,NON-TARGET,BONE",)
    trial.load(csv(TU, *(f"L1,{row},@01-08" for row in found)), kind="lesions")
    assert summed(trial) == [36]


def test_the_best_change_ends_with_progression_or_new_therapy(begun):
    trial = begun()
    days = {"01-02": 80, "01-10": 50, "02-20": 45, "04-01": 40, "05-01": 20}
    file = csv("patient,sum of diameters,scan date", *(f"L1,{mm},@{d}" for d, mm in days.items()))
    trial.load(file, kind="tumour-sizes")
    endpoint = current(trial.db, "T").protocol.endpoint
    changes = [best_change(first(trial), endpoint)]
    trial.outcome("L1", response="PD", date="2025-04-01")
    changes.append(best_change(first(trial), endpoint))
    trial.event("L1", "new-therapy", date="2025-03-20")
    changes.append(best_change(first(trial), endpoint))
    assert list(map(float, changes)) == [-0.6, -0.2, -0.1]


@pytest.mark.parametrize(
    ("row", "message"),
    [("TARGET,T1,LDIAM,2,in,A,@01-08", "unknown unit"), (",,LDIAM,2,mm,A,@01-08", "of no lesion")],
)
def test_a_size_that_cannot_be_placed_is_refused(begun, row, message):
    begun().refuses(message, "load", sizes(row), kind="tumour-sizes")


def test_a_test_that_is_not_read_is_named_and_so_is_a_missing_limit(begun):
    trial, file = begun(), sizes("TARGET,T1,LNDIAM,20,mm,BASE,@01-08", "TARGET,T1,TUMSTATE,1,,,")
    assert "passed over: LNDIAM." in " ".join(trial.load(file, kind="tumour-sizes").warnings)
    trial.load(file, kind="tumour-sizes", value=["axis:LNDIAM=diameter"])
    assert summed(trial) == [20]
    warnings = trial.load("id,test,value,date\nL1,ALT,900,2025-02-01", kind="labs").warnings
    assert "No column feeds upper_limit" in " ".join(warnings)


def filled(trial):
    trial.load(LIVER, kind="labs")
    trial.load(sizes(*BASE, "TARGET,T1,DIAMETER,,,W6,@02-20"), kind="tumour-sizes")
    trial.tumour_size("L1", size=30, date="2025-03-01")
    trial.lesion("L1", lesion="T1", role="target", date="2025-01-08")
    trial.lesion("L1", lesion="T2", role="target", date="2025-01-08")
    trial.lab("L1", test="ALT", result=">9", date="2025-02-01", repeat=2, grade=0)
    trial.dose("L1", amount=240, unit="mg", date="2025-01-10", end="2025-01-19")
    trial.dose("L1", amount=120, date="2025-01-20", end="2025-01-29")
    return trial


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".json"])
def test_an_export_brings_all_of_them_back(begun, new_trial, ending):
    trial, other = filled(begun()), new_trial()
    other.load(trial.export(trial.path(ending)).path)
    assert current(other.db, "T").patients == current(trial.db, "T").patients


@pytest.mark.slow
def test_a_look_gives_every_arm_and_keeps_its_figures(new_trial, rose):
    plan = DAILY | {"amounts": [240, 480, 960]}
    trial = new_trial(**of_doses(3, (2, 0.1)), dosing=plan).add(low="SD PD", high="PR PD")
    trial.load("patient,arm,enrolled,response,response_date\nM1,mid,2025-01-10,PD,2025-03-10")
    filled(trial).look(**LOOK)
    trial.dose("H1", amount=960, date="2025-01-10")
    command = f"analyze T final --db {shlex.quote(trial.location)}"
    found = rose(f"{command} --json")
    figures = "patients", "median_days", "median_intensity", "reduced", "interrupted"
    assert {arm: [each[k] for k in figures] for arm, each in found["dosing"].items()} == {
        "low": [1, 20, 0.75, 1, 0],
        "mid": [0, None, None, 0, 0],
        "high": [0, None, None, 0, 0],
    }
    assert [each["median_best"] for each in found["tumour_change"].values()] == [-0.4, None, None]
    assert [each["both"] for each in found["liver"].values()] == [1, 0, 1]
    assert found["other_reader"] is None
    for text in (rose(command).stdout, trial.html("final", closed=True)):
        assert all(each in text for each in ("75.0%", "40.0%", "Liver tests"))
    assert "Normal to above" in trial.html("final", closed=True)
    assert "Liver" not in trial.html("final")
    assert conduct.verify(trial.db).ok


def test_without_such_data_the_keys_are_null(begun, rose):
    trial = begun(dosing=DAILY)
    found = rose(f"analyze T final --reason Test --json --db {trial.location}")
    assert [found[k] for k in ("dosing", "tumour_change", "liver", "other_reader")] == [None] * 4


@pytest.mark.slow
@pytest.mark.usefixtures("quick_hashes")
def test_hundreds_of_results_have_pages_of_their_own(new_trial):
    trial, start = new_trial(), date(2025, 1, 10)
    trial.enroll("A", arm="low", date=start, site="Leeds")
    trial.enroll("B", arm="low", date=start, site="York")
    rows = (f"A,{t},{n},U/L,1,40,{start + timedelta(n)}" for n in range(60) for t in ("ALT", "K"))
    trial.load(csv(LB, *rows), kind="labs")
    trial.lab("A", test="K", date=start, void=True, reason="Haemolysed")
    leeds = Site(trial).as_("leeds")
    page = leeds.get("/trials/T/patients/A")
    assert page.html.count("<tr") < 20
    listing = page.follow("All lab results (119)")
    assert "1 to 100 of 119" in listing.text
    assert "Haemolysed" in listing.text
    assert "101 to 119 of 119" in listing.follow("Earlier lab results").text
    form = listing.send("Find", find="alt on 2025-01-12").follow("Correct ALT on 2025-01-12")
    saved = form.send("Save the correction", result="20", reason="Misread")
    assert "ALT (2025-01-12): result from 2 to 20" in saved.text
    paths = "B/list/lab-result", "A/list/assessment"
    assert [leeds.get(f"/trials/T/patients/{each}").status for each in paths] == [404, 404]


def test_moving_an_end_from_the_cut_off_to_a_later_day_changes_nothing_behind_a_look(begun):
    trial = begun(dosing=DAILY)
    trial.load(csv(EX, "L1,X,240,mg,QD,@06-01,@06-30"), kind="dosing")
    assert trial.look(**LOOK).evidence.dosing["low"].median_days == 30
    trial.load(csv(EX, "L1,X,240,mg,QD,@06-01,@08-31"), kind="dosing", reason="A later cut")
    assert trial.analyze("final").changed_patients == ()
    trial.load(csv(EX, "L1,X,240,mg,QD,@06-01,@06-29"), kind="dosing", reason="Corrected")
    assert trial.analyze("final").changed_patients == ("L1",)
