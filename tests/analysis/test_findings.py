"""The rules' findings, and what follows from them. Every expected value is worked out by hand."""

from decimal import Decimal

import pytest

from rose_monitor.analysis.rules import toxicity
from rose_monitor.analysis.rules.applying import Counts, apply_rules
from rose_monitor.analysis.rules.findings import Finding, advise, recommendations
from rose_monitor.analysis.rules.toxicity import ArmToxicity, ToxicityResult
from rose_monitor.arms import NAMES, PerArm
from rose_monitor.design.model import Look
from rose_monitor.wording.looks.result import recommendation_sentence
from tests.support.protocols import TOXICITY, fixed

LOOK = Look(10, 10, Decimal("0.2"))
"""The high dose needs three more responders than the low."""
LOW, HIGH = "the low dose (240 mg)", "the high dose (960 mg)"


@pytest.fixture
def backend():
    return "sqlite"


def read(findings):
    return tuple(Finding(*each.split(":")) for each in findings.split())


def judged(too_toxic, doses=2):
    return ToxicityResult(ArmToxicity(10, 10, 0, 4, arm in too_toxic) for arm in NAMES[doses])


@pytest.mark.parametrize(
    ("standing", "responders", "too_toxic", "found"),
    [
        ("", (3, 3), [], ""),
        ("", (3, 5), [], ""),  # A tie with the boundary.
        ("", (3, 6), [], "low:response"),
        ("", (9, 0), [], ""),
        ("", (3, 3), ["high"], "high:toxicity"),
        ("", (3, 6), ["high"], "high:toxicity"),  # A dose that is out beats no other.
        ("", (3, 6), ["low"], "low:toxicity high:toxicity"),
        ("low:response", (9, 0), [], "low:response"),
        ("low:response", (3, 6), ["high"], "low:response high:toxicity"),
        ("high:toxicity", (3, 6), [], "high:toxicity"),
        ("high:toxicity", (3, 3), ["low"], "high:toxicity low:toxicity"),
    ],
)
def test_what_the_rules_find(standing, responders, too_toxic, found):
    counts = Counts(LOOK, PerArm(responders), judged(too_toxic))
    assert apply_rules(counts, read(standing)) == read(found)


def test_a_toxic_dose_takes_only_the_higher_ones_with_it():
    assert toxicity.findings(judged(["mid2"], doses=4)) == [*read("mid2:toxicity high:toxicity")]


@pytest.mark.parametrize(
    ("doses", "found", "at_an_interim", "at_the_end"),
    [
        (2, "", "continue", "select-low"),
        (2, "low:response", "select-high", "select-high"),
        (2, "high:toxicity", "select-low", "select-low"),
        (2, "low:response high:toxicity", "select-low", "select-low"),
        (2, "low:toxicity high:toxicity", "select-neither", "select-neither"),
        (2, "low:response low:toxicity high:toxicity", "select-neither", "select-neither"),
        (2, "low:taste", "select-high", "select-high"),
        (2, "low:taste high:toxicity", "select-neither", "select-neither"),
        (3, "low:response", "continue", "select-mid"),
        (3, "mid:taste", "continue", "select-low"),
        (3, "low:response high:toxicity", "select-mid", "select-mid"),
        (3, "low:response mid:response high:toxicity", "select-mid", "select-mid"),
        (3, "low:response mid:response mid:taste high:toxicity", "select-low", "select-low"),
        (4, "low:response high:toxicity", "continue", "select-mid1"),
    ],
)
def test_what_findings_recommend(doses, found, at_an_interim, at_the_end):
    assert advise(NAMES[doses], read(found), is_final=False).recommendation == at_an_interim
    assert advise(NAMES[doses], read(found), is_final=True).recommendation == at_the_end


@pytest.mark.parametrize(
    ("too_toxic", "results"),
    [
        ([], "continue select-high select-low select-neither"),
        (["high"], "select-low select-low select-low select-neither"),
        (["low"], "select-neither select-neither select-neither select-neither"),
    ],
)
def test_toxicity_still_prevails_for_released_scripts(too_toxic, results):
    assert [*map(judged(too_toxic).prevail_over, recommendations(NAMES[2]))] == results.split()


@pytest.mark.parametrize(
    ("low", "high", "found", "advice"),
    [
        ("PD", "PD", "", f"{LOW} over {HIGH}."),
        ("PD", "PR", "low:response", f"{HIGH} over {LOW}."),
        ("PD", "PR!", "high:toxicity", f"{LOW} over {HIGH}, on grounds of toxicity."),
        ("PD", "PD!", "high:toxicity", f"{LOW} over {HIGH}."),  # Responses alone say the same.
        (
            "PD!",
            "PR",
            "low:toxicity high:toxicity",
            "neither of the doses, 240 mg and 960 mg, on grounds of toxicity.",
        ),
    ],
)
def test_a_stored_look_gives_its_findings_and_their_ground(new_trial, low, high, found, advice):
    trial = new_trial(design=fixed((5, 5, 0.1)), toxicity=TOXICITY)
    look = trial.add(f"{low} " * 5, f"{high} " * 5).analyze("final")
    assert look.findings == read(found)
    assert recommendation_sentence(look) == f"The design recommends {advice}"


def test_the_findings_of_an_overridden_interim_do_not_stand(trial):
    assert trial.add("PD PD", "PR PR").analyze("interim").findings == read("low:response")
    trial.decide("continue", reason="Too few patients")
    assert trial.add("PR PR", "PD PD").analyze("final").findings == ()


def test_the_wording_states_whatever_ground_it_is_given(trial, monkeypatch):
    monkeypatch.setattr(toxicity, "findings", lambda result: [Finding("low", "taste")])
    interim = recommendation_sentence(trial.add("PR PR", "PD PD").analyze("interim"))
    assert interim == f"The design recommends {HIGH} over {LOW}, on grounds of taste."
    final = recommendation_sentence(trial.analyze("final"))
    assert final.endswith(f"{HIGH} over {LOW}, as it did at interim 1 on grounds of taste.")
