"""Holding a look. Literal figures are published, or from a separate implementation."""

import pytest
from scipy.stats import binomtest

from rose_monitor.analysis.intervals import clopper_pearson
from rose_monitor.analysis.two_doses.difference import newcombe
from rose_monitor.wording.looks.cautions import cautions
from tests.support import enumeration
from tests.support.postgres import both_databases
from tests.support.protocols import EXACT_19, TWO_LOOKS, fixed
from tests.support.trial import kinds, responses

THREE_LOOKS = fixed((1, 1, 0.5), (2, 2, 0.5), (3, 3, 0.1))


@pytest.mark.parametrize(("responders", "selected"), [(4, "select-low"), (5, "select-high")])
def test_a_tie_selects_the_low_dose(new_trial, responders, selected):
    trial = new_trial(design=fixed((10, 10, 0.1))).add(responses(3, 10), responses(responders, 10))
    assert trial.look().recommendation == selected


def test_an_interim_on_plan_with_a_patient_pending(new_trial):
    trial = new_trial(design=TWO_LOOKS).add(responses(3, 14) + " -", responses(6, 14))
    look = trial.look("interim")
    assert (look.low.enrolled, look.low.analysed, look.low.pending) == (15, 14, 1)
    assert (look.low.rate, look.difference) == (3 / 14, 3 / 14)
    assert look.low.interval == pytest.approx((0.0466, 0.5080), abs=5e-5)
    assert look.difference_interval == pytest.approx((-0.1242, 0.4962), abs=5e-5)
    assert (look.attained.pcs_low, look.attained.pcs_high) == pytest.approx(
        (0.6446, 0.6670), abs=5e-5
    )
    assert (look.on_plan, look.settled, look.deviations) == (True, True, ())
    assert look.recommendation == "select-high"


def test_newcombes_published_interval():
    assert newcombe((48, 56), (80, 70)) == pytest.approx((0.0524, 0.3339), abs=5e-5)


@pytest.mark.parametrize(("x", "n"), [(0, 5), (5, 5), (1, 1), (50, 102)])
def test_clopper_pearson_against_scipy_stats(x, n):
    assert clopper_pearson(x, n) == pytest.approx(tuple(binomtest(x, n).proportion_ci()))


@both_databases
def test_a_frozen_look_outlasts_a_correction_until_it_is_redone(trial):
    trial.add(responses(1, 2), responses(2, 2))
    first = trial.look("interim", cutoff="2025-04-01")
    trial.correct("L1", values={"response": "PD"}, reason="Misread")
    again = trial.analyze("interim", cutoff="2025-05-01")
    assert (again.analysis, again.changed_patients) == (first, ("L1",))
    assert "keeps its cut-off" in again.warnings[0]
    assert any("have changed since" in note for note in cautions(again))

    trial.amend(design=fixed((2, 2, 1), (4, 4, 0.1)))
    trial.refuses("needs --reason", "analyze", "interim", redo=True)
    trial.refuses(
        "its own cut-off", "analyze", "interim", redo=True, reason="x", cutoff="2025-05-01"
    )
    redone = trial.analyze("interim", redo=True, reason="L1 was misread")
    assert (redone.version, redone.protocol_version, redone.changed_patients) == (2, 1, ())
    assert (first.recommendation, redone.analysis.recommendation) == ("continue", "select-high")
    assert redone.analysis.cutoff == first.cutoff
    assert "redone" in kinds(redone.analysis)
    assert "doing it again: L1 was misread" in redone.analysis.deviations[-1].text
    assert "replaced by a later one" in trial.html("interim", closed=True, look_version=1)


def test_data_after_the_cutoff_neither_count_nor_change_the_look(trial):
    trial.add("PD PD", "PD PD").add("PR", assessed="2025-03-11")
    trial.add(high="PR", enrolled="2025-03-11", assessed="2025-03-11")
    look = trial.look("interim", cutoff="2025-03-10")
    assert (look.low.enrolled, look.low.pending, look.high.enrolled, look.sizes) == (
        3,
        1,
        2,
        (2, 2),
    )
    trial.outcome("L1", toxicity="yes", date="2025-03-11")
    assert trial.analyze("interim").changed_patients == ()


def test_nobody_with_an_undated_record_drops_out_unseen(trial):
    file = "patient,arm,response\nA,low,PR\nB,low,PD\nC,high,PD\nD,high,PD"
    trial.load(file)
    trial.refuses("undated records.*A, B, C, D", "analyze", "interim", cutoff="2025-06-30")
    trial.load(file, as_of="2025-06-30")
    assert trial.look("interim", cutoff="2025-06-30").sizes == (2, 2)


def test_looks_that_need_a_reason(trial):
    trial.add("PD PD", "PD")
    trial.refuses("not due: it needs 1 more outcome", "analyze", "interim")
    trial.add("PD PD -", "PD PD PD")
    trial.refuses("1 pending patient.*skips planned interim 1", "analyze", "final")
    look = trial.look(reason="The sponsor closed the trial")
    assert {"skipped-interim", "pending", "reason", "over-enrollment"} == kinds(look)
    expected = enumeration.pcs([(4, 4, "0.1")], 0.3, 0.1)
    assert (look.attained.pcs_low, look.attained.pcs_high) == pytest.approx(expected)


def test_looks_that_no_reason_allows(new_trial):
    trial = new_trial(design=THREE_LOOKS).add("PD PD", "-")
    trial.refuses("Nobody on the high dose", "analyze", "final", reason="x")
    trial.add(high="PD PD")
    trial.refuses("Give --look 1 or 2", "analyze", "interim")
    trial.refuses("plans no interim 3", "analyze", "interim", look=3, reason="x")
    trial.refuses("nothing to --redo", "analyze", "interim", look=1, redo=True, reason="x")
    assert "late" in kinds(trial.look("interim", look=1))
    trial.refuses("no new patients", "analyze", "interim", look=2, reason="x")
    trial.refuses("last look's cut-off", "analyze", "final", cutoff="2025-06-01", reason="x")
    trial.add("PD", "PD").look(reason="Skipped")
    trial.refuses("has been held, so an earlier", "analyze", "interim", look=2, reason="x")
    trial.refuses("Only the latest", "analyze", "interim", look=1, redo=True, reason="x")
    new_trial(design=EXACT_19).refuses("plans no interim", "analyze", "interim", reason="x")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["normal", "exact"])
def test_a_live_trial_with_four_interims(new_trial, method):
    design = TWO_LOOKS | {
        "method": method,
        "delta": 0.15,
        "ratio": 1.5,
        "interims": [0.2, 0.4, 0.6, 0.8],
    }
    trial, had = new_trial(design=design), (0, 0)
    planned = trial.registered.protocol.design.looks
    for number, look in enumerate(planned, 1):
        trial.add("PD " * (look.n_low - had[0]), "PD " * (look.n_high - had[1]))
        assert trial.status().due == ("interim" if number < 5 else "final")
        result, had = trial.look(trial.status().due, look=number), look.sizes
        assert result.recommendation == ("continue" if number < 5 else "select-low")
    expected = enumeration.pcs(enumeration.as_tuples(planned), 0.3, 0.15)
    assert (result.attained.pcs_low, result.attained.pcs_high) == pytest.approx(expected)


def test_locked_numbers_are_read_back_and_never_recomputed(new_trial, monkeypatch):
    trial = new_trial(design=TWO_LOOKS).add(responses(3, 14), responses(5, 14))
    monkeypatch.setattr("rose_monitor.design.search.normal_looks", None)
    assert trial.amend(arms={"low": "240 mg daily", "high": "960 mg daily"}).changed == ("arms",)
    assert str(trial.look("interim").boundary) == "0.1545"
