"""A trial under a robust design. Its figures are from a separate implementation."""

import html
from collections import Counter

import pytest

from rose_monitor import conduct
from rose_monitor.errors import ProtocolError
from rose_monitor.wording.looks.cautions import cautions
from tests.support.enumeration import decisions
from tests.support.protocols import TWO_LOOKS
from tests.support.trial import responses

NORMAL = TWO_LOOKS | {"interims": []}
ROBUST = NORMAL | {"method": "robust"}
"""26 low and 27 high."""


@pytest.mark.parametrize(
    ("sizes", "boundary"), [((26, 27), "43/702"), ((25, 27), "4/75"), ((28, 26), "19/364")]
)
def test_a_look_off_plan_is_recalibrated_by_default(new_trial, sizes, boundary):
    trial = new_trial(design=ROBUST).add(responses(7, sizes[0]), responses(9, sizes[1]))
    look = trial.look(reason="Accrual closed")
    assert decisions(*sizes, look.boundary) == decisions(*sizes, boundary)
    assert look.on_plan == (sizes == (26, 27))
    assert conduct.verify(trial.db).ok


@pytest.mark.slow
@pytest.mark.parametrize("strata", [{}, {"ecog": ["0", "1", "2"]}])
def test_randomize_reaches_the_unequal_sizes_and_replays(new_trial, strata):
    trial = new_trial(design=ROBUST, randomization={"strata": strata})
    arms = Counter(
        trial.randomize(f"P{n}", strata={name: str(n % 3) for name in strata}).arm
        for n in range(53)
    )
    assert arms == {"low": 26, "high": 27}
    assert conduct.verify(trial.db).ok


@pytest.mark.slow
def test_a_running_trial_can_be_amended_to_robust(new_trial):
    trial = new_trial(design=NORMAL)
    arms = Counter(trial.randomize(f"P{n}").arm for n in range(11))
    amended = trial.amend(design=ROBUST | {"ratio": 2})
    assert (amended.changed, amended.protocol.analysis.off_plan) == (
        ("design", "analysis", "randomization"),
        "recalibrate",
    )
    arms.update(trial.randomize(f"P{n}").arm for n in range(11, 58))
    assert arms == {"low": 20, "high": 38}
    assert conduct.verify(trial.db).ok


def test_spelling_out_the_defaults_is_no_amendment_but_changing_them_is(new_trial):
    trial = new_trial(design=ROBUST)
    defaults = {"p_high_range": [0.25, 0.35], "imbalance": 2, "losses": 0}
    with pytest.raises(ProtocolError, match="says the same"):
        trial.amend(design=ROBUST | defaults)
    assert trial.amend(design=ROBUST | {"losses": 1}).protocol.design.final.sizes == (31, 33)


def test_the_protocol_report_states_the_rule_the_promise_and_whose_method_it_is(new_trial):
    page = html.unescape(new_trial(design=ROBUST).html("protocol", closed=True))
    # 10/27 - 8/26 is above 43/702, and 11/27 - 9/26 equals it.
    assert "at least 2 more responders than the low dose when that has 0 to 8, or 3 more" in page
    assert "at worst 0.6560 and 0.6520 for high-dose response rates from 0.25 to 0.35" in page
    assert "has not been peer reviewed" in page
    assert "fall at random among the blocks" in page


def test_a_recalibration_names_the_look_that_left_the_plan(new_trial):
    plan = {"p_high": 0.4, "delta": 0.15, "pcs_low": 0.7, "pcs_high": 0.7, "interims": [0.5]}
    trial = new_trial(design=ROBUST | plan).add(responses(4, 13), responses(4, 14))
    interim = " ".join(cautions(trial.analyze("interim")))
    assert ("The arms are off" in interim, "this interim may spend" in interim) == (True, True)
    final = trial.add(responses(4, 11), responses(4, 9)).analyze("final")
    assert final.analysis.sizes == final.protocol.design.final.sizes
    assert "An earlier look was off its planned sizes" in " ".join(cautions(final))
