"""The same conduct, on made-up trials of two, three and four doses."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import comb, prod

import pytest

from rose_monitor import conduct
from rose_monitor.arms import NAMES
from tests.support.protocols import TOXICITY, of_doses
from tests.support.trial import kinds, responses

pytestmark = pytest.mark.parametrize("doses", [2, 3, 4])
LOOKS = (2, 0.5), (4, 0.25)
LATER = {"enrolled": "2025-04-10", "assessed": "2025-06-10"}


@pytest.fixture
def trial(new_trial, doses):
    return new_trial(**of_doses(doses, *LOOKS))


def add(trial, doses, others, highest, **dates):
    return trial.add_each(*[others] * (doses - 1), highest, **dates)


def selections(sizes, boundary, rates):
    """The chance of selecting each dose at one look, by listing every result."""
    chances = Counter()
    for seen in product(*(range(n + 1) for n in sizes)):
        shown = [Fraction(x, n) for x, n in zip(seen, sizes, strict=True)]
        beaten = [j for j, own in enumerate(shown[:-1]) if max(shown[j + 1 :]) - own > boundary]
        terms = zip(sizes, seen, rates, strict=True)
        chances[max(beaten, default=-1) + 1] += prod(
            comb(n, x) * p**x * (1 - p) ** (n - x) for n, x, p in terms
        )
    return chances


def test_a_trial_with_no_lead_continues_and_ends_on_the_lowest_dose(trial, doses):
    add(trial, doses, "PR PD", "PR PD")
    assert trial.status().due == "interim"
    held = trial.analyze("interim")
    assert (held.analysis.recommendation, held.put_out) == ("continue", [])
    assert held.open == list(NAMES[doses])
    trial.decide("continue", reason="As advised")
    add(trial, doses, "PD PD", "PR PD", **LATER)
    final = trial.look()
    assert (final.recommendation, final.on_plan, final.fewest_changes) == ("select-low", True, 1)
    assert final.attained == final.planned_pcs
    assert trial.head()


def test_off_plan_the_attained_pcs_is_that_of_the_real_sizes(new_trial, doses):
    sizes = (3, 5, 2, 4)[:doses]
    trial = new_trial(**of_doses(doses, (4, 0.25))).add_each(*(responses(1, n) for n in sizes))
    trial.refuses("not due: it needs", "analyze", "final")
    final = trial.look(reason="Accrual ended")
    expected = [
        selections(sizes, Fraction(1, 4), [0.2] * right + [0.3] * (doses - right))[right]
        for right in range(doses)
    ]
    assert list(final.attained.values()) == pytest.approx(expected)
    assert {"under-size", "unequal-arms"} <= kinds(final)


def test_a_dry_run_has_the_recalibrated_boundary_of_the_look(new_trial, doses):
    trial = new_trial(**of_doses(doses, (4, 0.9)), analysis={"off_plan": "recalibrate"})
    trial.add_each(*(responses(1, n) for n in (5, 6, 4, 5)[:doses]))
    preview, final = trial.analyze("final", dry_run=True), trial.look()
    assert preview.boundary == final.boundary < final.locked_boundary
    assert min(final.attained.values()) > min(final.attained_if_locked.values())


def test_a_selection_is_kept_through_an_overrun_until_a_late_decision_overrides_it(trial, doses):
    add(trial, doses, "PD PD", "PR PR")
    assert trial.look("interim").recommendation == "select-high"
    add(trial, doses, "PR PR", "PD PD", **LATER)
    held = trial.analyze("final")
    assert (held.analysis.recommendation, held.analysis.overrun.later_data) == (
        "select-high",
        "select-low",
    )
    assert (held.open, held.put_out) == (["high"], [])
    trial.decide("continue", look=1, keep=NAMES[doses][:-1], reason="From the minutes")
    assert trial.analyze("final").if_redone.recommendation == "select-low"
    again = trial.look(redo=True, reason="The decision was recorded late")
    assert (again.recommendation, again.overridden_interims) == ("select-low", (1,))
    assert trial.head()


def test_a_retracted_look_can_be_held_again(trial, doses):
    add(trial, doses, "PD PD", "PR PR").analyze("interim")
    trial.retract("look", reason="Too early")
    add(trial, doses, "PR PR", "PD PD", **LATER)
    held = trial.analyze("interim")
    assert held.analysis.recommendation == "continue"
    assert [each.recommendation for each in held.retracted] == ["select-high"]


def test_toxicity_puts_out_a_dose_with_every_higher_one(new_trial, doses):
    trial = new_trial(**of_doses(doses, (4, 0.25)), toxicity=TOXICITY)
    trial.add_each(responses(0, 4), "PR! PR! PR! PR!", *[responses(4, 4)] * (doses - 2))
    held = trial.analyze("final")
    assert (held.analysis.recommendation, held.analysis.adjusted_rate) == ("select-low", None)
    assert [(e.arm, e.ground) for e in held.put_out] == [
        (arm, "toxicity") for arm in NAMES[doses][1:]
    ]


def test_a_futile_dose_is_out_at_the_published_count(new_trial, doses):
    """BOP2FE prints 1 of 10 for a floor of 0.2, scale 0.9, power 1 and 40 patients."""
    futility = {"floor": 0.2, "scale": 0.9, "power": 1}
    trial = new_trial(**of_doses(doses, (10, 0.5), (40, 0.1)), futility=futility)
    held = add(trial, doses, responses(2, 10), responses(1, 10)).analyze("interim")
    assert [(e.stopping_count, e.futile) for e in held.analysis.futility.values()] == [
        (1, False)
    ] * (doses - 1) + [(1, True)]
    assert [(e.arm, e.ground) for e in held.put_out] == [("high", "futility")]
    assert held.analysis.recommendation == ("select-low" if doses == 2 else "continue")
    assert "on grounds of futility" in trial.html("interim", closed=True)
    assert "futil" not in trial.html("interim").split("Design")[0]


@pytest.mark.parametrize(
    ("others", "highest", "is_settled"),
    [("PR PR PR PR", "PD PD PD PD -", True), ("PR PD PD PD", "PR PR PD PD -", False)],
)
def test_whether_the_pending_could_change_the_result(new_trial, doses, others, highest, is_settled):
    trial = add(new_trial(**of_doses(doses, (4, 0.25))), doses, others, highest)
    assert trial.look(reason="One is lost").settled is is_settled


def test_the_adjusted_rate_takes_off_the_bias_of_selection(new_trial, doses):
    trial = add(new_trial(**of_doses(doses, (3, 0.25))), doses, "PR PD PD", "PR PR PD")
    # The high dose is selected when it leads the one below, whatever the lower ones show.
    results = [
        (comb(3, below) * 2 ** (3 - below) * comb(3, own) * 2**own, own / 3)
        for below, own in product(range(4), repeat=2)
        if own > below
    ]
    mean = sum(weight * rate for weight, rate in results) / sum(weight for weight, _ in results)
    assert trial.look().adjusted_rate == pytest.approx(2 / 3 - (mean - 2 / 3))


def test_the_selected_dose_is_expanded_and_followed_up(trial, doses):
    chosen = NAMES[doses][1]
    trial.add_each(responses(0, 4), *[responses(3, 4)] * (doses - 1))
    assert trial.look(cutoff="2025-03-10", reason="No interim").recommendation == f"select-{chosen}"
    trial.decide(f"select-{chosen}", date="2025-03-20", reason="As advised")
    trial.refuses("Randomization is stopped", "randomize", "P1")
    trial.add(**{chosen: "PR PD"}, **LATER)
    found = trial.analyze("update").follow_up.expansion
    assert (found.arm, found.pooled_responders, found.pooled_analysed) == (chosen, 4, 6)
    assert "Expansion, in no comparison" in trial.html("update", closed=True)


def test_randomization_reaches_the_planned_sizes(trial, doses):
    arms = [trial.randomize(f"P{number}").arm for number in range(4 * doses)]
    assert Counter(arms) == dict.fromkeys(NAMES[doses], 4)
    trial.refuses(f"has its planned {4 * doses} patients", "randomize", "One more")
    assert conduct.verify(trial.db).ok


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["interim", "final"])
def test_a_shell_has_every_dose(trial, doses, kind):
    page = trial.html(kind, shell=True)
    assert all(f"{arm.capitalize()} dose" in page for arm in NAMES[doses])
