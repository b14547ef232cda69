"""Against R's survival 3.8, as `summary(survfit(Surv(t, s) ~ 1, conf.type = "log-log"))$table`.

Follow-up is the same with `1 - s`. A plus marks a censored time.
"""

from random import Random

import pytest

from rose_monitor.analysis.evidence.time_to_event import Median, kaplan_meier
from rose_monitor.patients.durations import Duration
from tests.reports.reading import rows, sections


@pytest.mark.slow
@pytest.mark.parametrize(
    ("times", "days", "interval", "follow_up"),
    [
        # The two arms of the leukaemia trial in Miller's Survival Analysis (1981).
        ("9 13 13+ 18 23 28+ 31 34 45+ 48 161+", 31, (13, None), 103),
        ("5 5 8 8 12 16+ 23 27 30 33 43 45", 23, (5, 33), None),
        ("30 50 90 120", 70, (30, None), None),
        ("30 50 70+ 91", 70.5, (30, None), 70),
        ("30 50 70+ 91+", 50, (30, None), 80.5),
        ("30 30", 30, (None, None), None),
        ("30 50+ 70+", None, (30, None), 60),
    ],
)
def test_the_median_its_interval_and_the_follow_up(times, days, interval, follow_up):
    curve = kaplan_meier([Duration(int(e.strip("+")), "+" not in e) for e in times.split()])
    assert (curve.median, curve.median_follow_up_days) == (Median(days, interval), follow_up)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"])
def test_reports_give_the_midpoint_and_scripts_keep_the_old_key(trial, rose):
    for response, day in (("PD", "01-30"), ("PD", "02-19"), ("SD", "03-11"), ("PD", "04-01")):
        trial.add(response, "SD", "2025-01-01", f"2025-{day}")
    found = rose(f"analyze T final --reason Early --json --db {trial.location}")[
        "progression_free"
    ]["low"]
    assert found["median"] == {"days": 70.5, "interval": [30, None]}
    assert (found["median_days"], found["median_follow_up_days"]) == (50, 70)
    table = rows(sections(trial.html("final", closed=True))["Durability"])
    assert "Median|2.3 months (70.5 days)|not reached" in table
    assert "Its 95% interval, in months|1.0 to not reached|not estimable" in table
    assert "2.3 months" not in trial.html("final")


def test_the_bands_are_scipys():
    from scipy.stats import CensoredData, ecdf

    chance = Random(4)
    times = [(chance.randint(1, 30), chance.random() < 0.7) for _ in range(40)] + [(40, False)]
    events, censored = ([day for day, each in times if each is kind] for kind in (True, False))
    band = ecdf(CensoredData(events, right=censored)).sf.confidence_interval(method="log-log")
    steps = kaplan_meier([Duration(*each) for each in times]).steps
    assert [each.interval[0] for each in steps] == pytest.approx(list(band.low.probabilities))
    assert [each.interval[1] for each in steps] == pytest.approx(list(band.high.probabilities))
