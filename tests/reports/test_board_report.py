"""The closed report by the board's questions. The figures are counted by hand from each story.

Intervals are from statsmodels 0.15.0: proportion_confint and confint_proportions_2indep.
"""

import re
from datetime import date, timedelta

import pytest

from tests.reports.reading import page_one, rows, sections, words
from tests.support.protocols import fixed, of_doses

TUMOUR = {"id": "type", "label": "Tumour", "kind": "category", "levels": ["Lung", "Colon"]}
PAIN = {"id": "pain", "label": "Pain score", "kind": "number", "role": "tolerability"}
AUC = {"id": "auc", "label": "AUC", "kind": "number", "role": "exposure"}


def day(number):
    return date(2025, 1, 10) + timedelta(number)


def headings(page):
    return re.findall(r"<h2[^>]*>\d+\. (.*?)</h2>", page)


def of_two_tumours(new_trial, counts, **tables):
    """`counts` has the responders of 13 for each arm and tumour."""
    trial = new_trial(measures=[TUMOUR | {"role": "baseline"}], **tables)
    lines = (
        f"{arm}{tumour}{n},{arm},{tumour},{'PR' if n < responders else 'PD'}"
        for (arm, tumour), responders in counts.items()
        for n in range(13)
    )
    trial.load("\n".join(["patient,arm,type,response", *lines]), map=["measure.type=type"])
    return trial


def test_subgroups_that_disagree_are_in_the_lead(new_trial):
    counts = {("low", "Lung"): 3, ("high", "Lung"): 9, ("low", "Colon"): 4, ("high", "Colon"): 0}
    trial = of_two_tumours(new_trial, counts, design=fixed((26, 26, 0.05)))
    trial.look()
    found = sections(trial.html("final", closed=True))
    assert rows(found["Subgroups"])[2:4] == [
        "Tumour: Lung|3/13 (23.1%)|9/13 (69.2%)|+46.2 (+7.9 to +69.6)",
        "Tumour: Colon|4/13 (30.8%)|0/13 (0.0%)|-30.8 (-57.6 to -1.7)",
    ]
    assert (
        "high dose less low runs from -30.8 points (Tumour: Colon) to +46.2 points (Tumour: Lung)"
    ) in words(found["Activity"])
    assert "3/13" not in trial.html("final")


def test_a_closed_dose_with_nobody_is_in_no_difference(new_trial):
    counts = {("mid", "Lung"): 3, ("high", "Lung"): 9, ("mid", "Colon"): 4, ("high", "Colon"): 0}
    trial = of_two_tumours(new_trial, counts, **of_doses(3, (26, 0.05)))
    trial.decide("continue", close=["low"], reason="No supply")
    trial.look(reason="Closed")
    found = sections(trial.html("final", closed=True))
    side_by_side = words(found["The doses side by side"])
    assert "mid and high doses in turn, the rate of response was 26.9% and 34.6%." in side_by_side
    assert "Differences are high dose less mid" in side_by_side
    assert "More on mid" in side_by_side
    assert "less low" not in side_by_side
    assert "Tumour: Lung|no data|3/13 (23.1%)|9/13 (69.2%)" in rows(found["Subgroups"])


def test_activity_and_the_reasons_for_stopping(new_trial):
    trial = new_trial(design=fixed((4, 4, 0.1)))
    trial.add("PR SD PD NE", "CR SD", enrolled=day(0), assessed=day(60))
    trial.add("", "PR PD", enrolled=day(0), assessed=day(121))
    for patient, cause in {
        "L3": "Progression",
        "H4": "progression",
        "H1": "Rash",
        "L4": None,
    }.items():
        trial.event(patient, "treatment-end", date=day(130), cause=cause)
    trial.look(reason="Closed")
    found = sections(trial.html("final", closed=True))
    assert {
        "Disease control (a response, or stable disease)|2 (50.0%)|3 (75.0%)",
        "95% confidence interval|6.8% to 93.2%|19.4% to 99.4%",
        "Median (range)|2.0 (2.0 to 2.0)|3.0 (2.0 to 4.0)",
    } <= set(rows(found["Best response"]))
    assert rows(found["Patient flow"])[-4:] == [
        "Ended treatment|2 (50.0%)|2 (50.0%)",
        "Progression|1 (25.0%)|1 (25.0%)",
        "Rash|0 (0.0%)|1 (25.0%)",
        "No reason recorded|1 (25.0%)|0 (0.0%)",
    ]
    for kind in ("final", "status"):
        assert not re.search("Rash|Ended treatment|Disease control", words(trial.html(kind)))


def test_responses_alone_give_a_short_report_with_its_listing_last(new_trial):
    trial = new_trial(design=fixed((1, 1, 0)))
    trial.load("patient,arm,response\nA,low,no\nB,high,yes")
    trial.look()
    page = trial.html("final", closed=True)
    assert headings(page)[-2:] == ["For checking", "Patient listing"]
    assert not re.search("Disease control|survival|Subgroup|Exposure|Since the", words(page))


def test_exposure_and_a_measure_over_time(new_trial):
    trial = new_trial(design=fixed((2, 2, 0.1)), measures=[PAIN, AUC])
    trial.add("PR PD", "PR PD!", enrolled=day(0), assessed=day(60))
    scores = {"L1": (5, 4, 2), "L2": (7, 6, 5), "H1": (6, 8, 9), "H2": (3,)}
    for auc, (patient, own) in enumerate(scores.items(), 1):
        trial.measure(patient, {"auc": auc}, date=day(1))
        for number, score in zip((0, 27, 58), own, strict=False):
            trial.measure(patient, {"pain": score}, date=day(number))
    trial.look()
    found = sections(trial.html("final", closed=True))
    assert "median at week 8: 3.5 on the low dose, and 9 on the high" in words(
        found["Measures over time"]
    )
    assert "Low dose 2 2 2 High dose 2 1 1" in words(found["Measures over time"])
    assert rows(found["Exposure and response"])[-3:] == [
        "AUC|1 to 2|3 to 3|4 to 4",
        "Objective response|1/2 (50.0%)|1/1 (100.0%)|0/1 (0.0%)",
        "Toxicity|0/2 (0.0%)|0/1 (0.0%)|1/1 (100.0%)",
    ]
    assert "since it takes at least 10" in words(found["Exposure and response"])
    assert not re.search("median at week|third", words(trial.html("final")))


def test_the_waterfall_draws_each_best_change_to_scale(new_trial):
    trial = new_trial(design=fixed((1, 1, 0)))
    trial.add("PD", "PR", enrolled=day(0), assessed=day(60))
    sizes = {"L1": {0: 40, 60: 50, 90: 10}, "H1": {0: 40, 60: 20, 90: 30}}
    lines = (f"{p},{size},{day(n)}" for p, own in sizes.items() for n, size in own.items())
    trial.load("\n".join(["patient,size,date", *lines]), kind="tumour-sizes")
    trial.look()
    waterfall = re.search(
        "<svg.*?</svg>", sections(trial.html("final", closed=True))["Tumour size"]
    )
    bars = re.findall(r'd="M[\d.]+ ([\d.]+)L[^L]+L[\d.]+ ([\d.]+)L[^L]+Z"', waterfall[0])
    grown, shrunk = (float(zero) - float(end) for zero, end in bars[:2])
    # +25%, since the size after progression does not count, and -50%.
    assert (grown > 0, shrunk / grown) == (True, pytest.approx(-2, abs=0.02))


def test_page_one_names_a_fatal_event_before_any_commoner_cause(new_trial):
    watch = {"id": "ild", "name": "Lung disease", "events": {"terms": ["Pneumonitis"]}}
    trial = new_trial(design=fixed((2, 2, 0.1)), watch=[watch])
    trial.add("PD PD", "PD PR", enrolled=day(0), assessed=day(60))
    trial.adverse("H2", term="Pneumonitis", grade=5, date=day(70))
    for patient, cause in {"L1": "Cancer", "L2": None, "H1": "cancer", "H2": "AE"}.items():
        trial.event(patient, "death", date=day(80), cause=cause)
    trial.look()
    page = trial.html("final", closed=True)
    assert "Fatal|0/2 (0.0%)|1/2 (50.0%)" in rows(page.split("<h2")[0])
    assert (
        "Fatal adverse events: Pneumonitis (high 1). Causes of the other deaths: Cancer (low 1, "
        "high 1); not recorded (low 1)."
    ) in page_one(page)
    assert "Died|2/2 (100.0%)|2/2 (100.0%)" in rows(sections(page)["Durability"])


def test_backfill_is_shown_alone_and_pooled(new_trial):
    trial = new_trial(design=fixed((2, 2, 0.1))).add("PR PD", "PR PR")
    trial.load(
        "patient,arm,cohort,response\nB1,low,backfill,PR\nB2,low,backfill,PR", map=["cohort=cohort"]
    )
    trial.look()
    table = rows(sections(trial.html("final", closed=True))["Backfill and expansion"])
    assert (
        table[-1] == "Backfill, low dose|2|2/2 (100.0%)|15.8% to 100.0%|3/4 (75.0%)|19.4% to 99.4%"
    )


@pytest.mark.slow
@pytest.mark.parametrize("doses", [2, 4])
def test_a_shell_has_every_section_that_its_protocol_can_fill(new_trial, doses):
    trial = new_trial(
        **of_doses(doses, (6, 0.5), (12, 0.1)),
        endpoint={"reader": "central"},
        measures=[TUMOUR | {"role": "baseline"}, PAIN, AUC],
    )
    page = trial.html("final", shell=True)
    wanted = {"Subgroups", "Tumour size", "The other reader", "Exposure and response"}
    assert wanted | {"Measures over time"} <= sections(page).keys()
    assert "Overall survival (Kaplan-Meier)" in words(page)
    assert "have changed since" not in page_one(page)
