"""The evidence in closed reports. Every figure is worked out by hand from the stories below."""

import re
import subprocess
import sys
from datetime import date, timedelta

import pytest

from tests.reports.reading import page_one, rows, sections, words
from tests.support.protocols import EXACT_19, MEASURES, TOXICITY, fixed
from tests.support.trial import responses

RASH = "<b>Rash</b> & $x$"
LEVELS = {"id": "pro", "label": "Pain", "kind": "category", "levels": ["Some", "Much"]}


def day(number):
    return date(2025, 1, 10) + timedelta(number)


@pytest.fixture
def told(new_trial):
    trial = new_trial(
        design=fixed((3, 3, 0.1)),
        toxicity=TOXICITY | {"limit": 0.6, "events": {"min_grade": 3, "related": True}},
        measures=[*MEASURES, LEVELS | {"role": "tolerability"}],
        randomization={"strata": {"ecog": ["1", "0"]}},
    )
    scans = {
        "L1": {30: "PR", 99: "PD"},
        "L2": {49: "PD"},
        "L3": {},
        "H1": {30: "CR", 200: "CR"},
        "H2": {30: "SD", 60: "PR", 120: "PD"},
        "H3": {70: "SD"},
    }
    for age, (patient, results) in enumerate(scans.items(), 60):
        arm = "low" if patient[0] == "L" else "high"
        trial.enroll(patient, arm=arm, date=day(0), strata={"ecog": "0"})
        trial.measure(patient, {"age": age, "auc": age * 100, "pro": "Much"}, date=day(0))
        for number, result in results.items():
            trial.outcome(patient, response=result, date=day(number))
    trial.event("L3", "death", date=day(19), cause="Sepsis")
    trial.event("H2", "death", date="2025-06")
    trial.adverse("L1", term=RASH, grade=1, date=day(5), related="no", serious="no")
    trial.adverse("L2", term="Cough", grade=4, date=day(-30), serious="yes")
    trial.adverse("H1", term=RASH, grade=1, date=day(5), related="yes", serious="no")
    trial.adverse("H1", term=RASH, grade=3, date="2025-02", serious="yes")
    trial.adverse("H2", term="Nausea", grade=2, date=day(9), related="no", serious="yes")
    trial.look(cutoff=day(210))
    return trial


def test_each_section_has_its_figures(told):
    page = told.html("final", closed=True)
    found = sections(page)
    wanted = {
        "The doses side by side": [
            "Median progression-free survival|1.6 months|4.0 months",
            "Median (quartiles)|6,100 (6,050 to 6,150)|6,400 (6,350 to 6,450)",
        ],
        "Baseline": ["Median (quartiles)|61 (60.5 to 61.5)|64 (63.5 to 64.5)"],
        "Best response": [
            "Complete response (CR)|0 (0.0%)|1 (33.3%)",
            "Not assessed before death, withdrawal or a new therapy|1 (33.3%)|0 (0.0%)",
        ],
        "Durability": [
            "Median|2.3 months (70 days)|2.0 months (61 days)",
            "Progressed or died|3/3 (100.0%)|1/3 (33.3%)",
        ],
        "Safety": [
            "Treatment-related grade 3 or worse event|0 (0.0%)|1 (33.3%)",
            "Serious adverse event|0 (0.0%)|2 (66.7%)",
        ],
        "Safety listings": [
            f"{RASH}|1 (33.3%)|1|0|0|0|0|1 (33.3%)|0|0|1|0|0",
            "L3|low|2025-01-29|20||Sepsis|none recorded",
            "H2|high|2025-06||||none recorded",
            f"H1|high|{RASH}|2025-02||3",
            "H2|high|Nausea|2025-01-19|10|2|no",
        ],
    }
    for heading, lines in wanted.items():
        assert set(lines) <= set(rows(found[heading])), heading
    assert rows(page.split("<h2")[0])[-3:] == [
        "Grade 3 or worse event|0/3 (0.0%)|1/3 (33.3%)",
        "Serious adverse event|0/3 (0.0%)|2/3 (66.7%)",
        "Death, from any cause|1/3 (33.3%)|1/3 (33.3%)",
    ]
    summary = words(found["Safety"])
    assert "which count as related: 1. Events before any dose, which are left out: 1." in summary
    assert "action on the dose is not recorded for 4 of 4 events" in summary
    assert not re.search("Dose reduced|Cough|<b>Rash", page)
    assert re.search("Some.*Much", words(found["The doses side by side"]))
    assert "Stratum: ecog n = 3 n = 3 1 0 (0.0%) 0 (0.0%) 0 3" in words(found["Baseline"])
    # Progression-free days: 20, 50 and 100 on the low dose; 71, 121 and 201 on the high.
    assert "Low dose 3 2 1 1 0 0 0 0 High dose 3 3 3 2 1 1 1 0" in words(found["Durability"])
    assert "H1 H2 H3" in words(found["Each patient's course"])
    assert all(each in words(found["Methods"]) for each in ("derived from", "Kaplan", "worst gr"))


def test_the_forest_plot_puts_each_difference_where_its_axis_says(told):
    section = sections(told.html("final", closed=True))["The doses side by side"]
    response, *_, axis = re.findall("<svg.*?</svg>", section)
    ticks = {words(label): float(x) for x, label in re.findall(r'x="([\d.]+)"[^>]*>(\d+)<', axis)}
    zero, ((reach, right),) = ticks.pop("0"), ticks.items()
    ends = re.search(r'd="M([\d.]+) [\d.]+L([\d.]+)', response).groups()
    # Newcombe's interval for 2/3 less 1/3, from Wilson's 0.0615 to 0.7923 for 1/3.
    assert [(float(x) - zero) / (right - zero) * int(reach) for x in ends] == pytest.approx(
        [-31.6, 71.8], abs=0.2
    )
    assert "Objective response|1/3 (33.3%)|2/3 (66.7%)|+33.3 (-31.6 to +71.8)" in rows(section)


def test_the_terminal_and_the_closed_status_give_the_same_safety(told, rose):
    line, db = "serious events in 0/3 against 2/3", f"--db {told.location}"
    look = rose(f"analyze T final {db}").stdout
    assert "The high dose needed 1 more responder than the low; it had 1 more." in look
    assert re.search(r"Median duration of response +2.3 months +2.0 months", look)
    status = told.html("status", closed=True)
    for shown in (look, rose(f"status T --closed {db}").stdout, page_one(status)):
        assert line in shown
    assert "L3|low|2025-01-29|20||Sepsis|none recorded" in rows(status)


@pytest.mark.slow
def test_a_report_loads_neither_scipy_stats_nor_matplotlib(told):
    code = (
        "import sys, rose_monitor as r; "
        "r.conduct.report(r.Database(sys.argv[1]), 'T', 'final', 'r.html', closed=True); "
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, told.location], capture_output=True)
    loaded = set(done.stdout.decode().split())
    assert loaded & {"jinja2", "scipy.stats", "matplotlib"} == {"jinja2"}


@pytest.mark.slow
def test_an_update_recommends_nothing_and_asks_for_nothing(told, rose):
    told.refuses("No follow-up update", "report", "update", "update.html")
    told.decide("select-low", reason="Serious events")
    told.outcome("H3", response="PR", date=day(220))
    told.analyze("update", cutoff=day(215))
    printed = rose(f"analyze T update --cutoff {day(230)} --db {told.location}").stdout
    page = told.html("update", closed=True)
    for shown in (printed, page_one(page)):
        assert re.search(
            "no new recommendation.*to select the low dose.*recommended the high dose.*3 of 3 had",
            shown,
            re.DOTALL,
        )
    assert not re.search("Signature|design recommends|needed", words(page))
    assert "2 of 3 had" in page_one(told.html("update", closed=True, look=1))
    told.refuses("no update 3", "report", "update", "update.html", look=3)
    assert f"Follow-up update 2|{day(230)}" in rows(told.html("status"))
    assert (
        f"update 1 was held at cut-off {day(215)}" in rose(f"status T --db {told.location}").stdout
    )
    told.analyze("update", redo=True, reason="Again")
    assert "replaced by a later one" in page_one(told.html("update", closed=True, look_version=1))


def test_what_has_no_data_is_left_out(new_trial):
    trial = new_trial(design=fixed((1, 1, 0)))
    trial.load("patient,arm,response\nA,low,no\nB,high,yes")
    trial.look()
    page = trial.html("final", closed=True)
    assert list(sections(page))[:4] == [
        "The doses side by side",
        "Conduct",
        "Activity",
        "How firm the recommendation is",
    ]
    assert "No adverse events or deaths are recorded" in page_one(page)
    assert not re.search("Kaplan|worst grade|Death,", words(page))


def test_the_flow_accounts_for_everyone_and_the_curves_for_those_left_out(new_trial):
    trial = new_trial(design=fixed((2, 2, 0.1)), analysis={"not_evaluable": "exclude"})
    trial.add("PR PD NE -", "PR PD").load("patient,arm,response\nUndated,high,PD")
    trial.correct("L1", values={"received": "high"}, reason="Pharmacy")
    trial.adverse("H2", term="Sepsis", grade=5, date=day(70))
    trial.look(reason="Closed")
    page = trial.html("final", closed=True)
    found = sections(page)
    assert rows(found["Patient flow"])[::2] == [
        "Allocation|Low dose, 240 mg: 4 Received this dose: 3 Received another dose: 1||"
        "High dose, 960 mg: 3 Received this dose: 3",
        "Follow-up|Withdrew: 0||Withdrew: 0",
        "Response|Analysed: 2 Not analysed: outcome pending: 1 Not analysed: not evaluable: 1||"
        "Analysed: 3",
        "Safety|Treated with this dose: 3||Treated with this dose: 4",
    ]
    assert "want of a date: 0 on the low dose, and 1 on the high" in words(found["Durability"])
    assert "No patient has more than one assessment" in words(found["Durability"])
    assert "no death is recorded for H2" in page_one(page)


@pytest.mark.parametrize(
    ("look", "low", "high", "told"),
    [
        # 2/10 is on the boundary, which does not pass it.
        ((10, 10, 0.2), 1, 5, "needed 3 more responders than the low; it had 4 more."),
        ((10, 10, 0.2), 3, 1, "needed 3 more responders than the low; it had 2 fewer."),
        ((10, 10, 0.2), 3, 3, "it had the same number."),
        # More than (2/5 + 0.1) of 10.
        ((5, 10, 0.1), 2, 5, "needed 6 responders of 10, against the low dose's 2 responders of 5"),
        ((4, 4, 0.3), 3, 4, "No number of responders on the high dose was enough"),
    ],
)
def test_the_rule_in_responders(new_trial, look, low, high, told):
    trial = new_trial(design=fixed(look)).add(responses(low, look[0]), responses(high, look[1]))
    trial.look()
    assert told in page_one(trial.html("final", closed=True))


def test_the_rule_in_responders_when_recalibrated(new_trial):
    # The boundary moves from 0.0540 to 0.0556 at 18 an arm, and 1/18 lies between them.
    trial = new_trial(design=EXACT_19, analysis={"off_plan": "recalibrate"})
    trial.add(responses(4, 18), responses(5, 18)).look(reason="Closed")
    assert (
        "needed 2 more responders than the low; it had 1 more. That is by the recalibrated "
        "boundary: the locked one would have asked for 1 more."
    ) in page_one(trial.html("final", closed=True))


def test_the_rule_in_responders_when_a_selection_is_kept(trial):
    trial.add("PD PD", "PR PR").look("interim")
    trial.add("PR PR", "PD PD").look()
    assert (
        "At interim 1, which made the selection, the high dose needed 2 more responders than the "
        "low; it had 2 more. Had interim 1 not already selected, the high dose would now need 1 "
        "more responder than the low; it has the same number."
    ) in page_one(trial.html("final", closed=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("toxicity", "warning"),
    [
        ("yes,,,", "Each of them had it"),
        ("yes,yes,yes,", "Each of them had it"),
        ("no,,,", "1 of 4 patients treated with the low dose, and 1 of 4 with the high"),
        (",,,", "could not be applied"),
        ("yes,no,,", None),
    ],
)
def test_toxicity_that_is_little_known_is_warned_of(new_trial, rose, toxicity, warning):
    trial = new_trial(design=fixed((4, 4, 0.1)), toxicity=TOXICITY)
    cells = list(enumerate(toxicity.split(",")))
    lines = [f"{arm}{n},{arm},PR,{each}" for arm in ("low", "high") for n, each in cells]
    trial.load("\n".join(["patient,arm,response,toxicity", *lines]))
    for shown in (
        " ".join(trial.analyze("final").warnings),
        " ".join(rose(f"analyze T final --json --db {trial.location}")["warnings"]),
        page_one(trial.html("final", closed=True)),
        page_one(trial.html("status", closed=True)),
    ):
        assert warning in shown if warning else "known for only" not in shown
    assert "known for only" not in trial.html("final")


def test_past_60_terms_only_the_severe_are_kept(new_trial):
    trial = new_trial().add("-")
    for number in range(63):
        trial.adverse("L1", term=f"Term {number:02}", grade=3 if number == 62 else 2, date=day(1))
    page = trial.html("status")
    assert re.findall(r"<td>Term (\d+)", page)[-2:] == ["59", "62"]
    assert "Left out: 2 rarer terms" in page


def test_page_one_keeps_those_left_for_a_later_look_apart_from_the_pending(new_trial):
    trial = new_trial(analysis={"interim_set": "first-planned"}).add("PD PD - PR", "PR - -")
    trial.look("interim", reason="Early")
    page = trial.html("interim", closed=True)
    assert {"Outcome pending, not analysed|0|1", "Left for a later look|2|1"} <= set(rows(page))
    assert "Only activity is limited" in page
