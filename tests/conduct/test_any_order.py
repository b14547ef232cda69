"""Entries, looks, decisions, retractions and amendments in any order, against a plain model.

The walk is seeded by hand, so that it does not move when the code or a library does.
"""

import random
from collections import Counter

import pytest

from rose_monitor import RoseError
from rose_monitor.store.records.reading import load_trial
from tests.support.protocols import SMALL, TOXICITY, fixed

pytestmark = pytest.mark.slow

PATIENTS = ["L1", "L2", "H1", "H2", "N1", "N2", "N3"]
DAYS = [None, "2025-03-10", "2025-04-01", "2025-06-01"]
CORRECTIONS = [
    {"arm": "high"},
    {"response": "PR"},
    {"response": ""},
    {"received": "none"},
    {"withdrawn": "no"},
    {"cohort": "expansion"},
    {},
]
AMENDMENTS = [
    {"design": fixed((3, 3, 0))},
    {"design": fixed((1, 1, 0.5), (2, 3, 0.3), (5, 5, 0.1))},
    {"design": SMALL},
    {"analysis": {"off_plan": "recalibrate", "not_evaluable": "exclude"}},
    {"analysis": {"interim_set": "first-planned"}},
    {"endpoint": {"window_days": 100}},
    {"endpoint": {"responses": ["CR", "PR", "MR"], "non_responses": ["PD"]}},
    {"toxicity": TOXICITY},
    {"arms": {"low": "120 mg", "high": "960 mg"}},
]


class Walk:
    """`looks` and `decisions` are the model: stacks of what stands."""

    def __init__(self, trial, seed):
        self.trial, self.pick, self.done = trial, random.Random(seed).choice, Counter()
        self.looks, self.decisions, self.retracted, self.frozen = [], [], [], []
        trial.add("PD SD", self.pick(["PR PR", "PD SD", "PR -"]))

    def record(self):
        with self.trial.db.reading() as snapshot:
            return load_trial(snapshot, "T")

    def attempt(self, action, *arguments, **keywords):
        before = self.record().head
        try:
            result = getattr(self.trial, action)(*arguments, **keywords)
        except RoseError:
            assert self.record().head == before
            return None
        self.done[f"retract {arguments[0]}" if action == "retract" else action] += 1
        return result

    def enroll(self):
        self.attempt(
            "enroll", self.pick(PATIENTS[4:]), arm=self.pick(["low", "high"]), date=self.pick(DAYS)
        )

    def outcome(self):
        values = {
            "response": ["CR", "PR", "SD", "PD", "NE", "no"],
            "toxicity": [None, "yes", "no"],
            "date": DAYS,
            "reason": ["x", None],
        }
        self.attempt("outcome", self.pick(PATIENTS), **{k: self.pick(v) for k, v in values.items()})

    def correct(self):
        values = self.pick(CORRECTIONS)
        self.attempt("correct", self.pick(PATIENTS[1:]), values=values, void=not values, reason="x")

    def withdraw(self):
        self.attempt("withdraw", self.pick(PATIENTS), date=self.pick(DAYS), reason="x")

    def amend(self):
        self.attempt("amend", **self.pick(AMENDMENTS))

    def analyze(self):
        look, redo = self.pick([1, 1, 2, None]), self.pick([False, False, True])
        kind, cutoff = "interim" if look else "final", self.pick([None, *DAYS])
        asked = {"look": look, "cutoff": None if redo else cutoff, "redo": redo, "reason": "x"}
        preview = self.attempt("analyze", kind, **asked, dry_run=True)
        held = self.attempt("analyze", kind, **asked)
        assert bool(preview) == bool(held and held.newly_held)
        if preview:
            result = held.analysis
            assert (preview.low.analysed, preview.high.analysed) == result.sizes
            assert (preview.boundary, preview.needs_reason[redo:]) == (
                result.boundary,
                result.waived,
            )
            self.looks[len(self.looks) - redo :] = [result]
        if held:
            assert [(e.cutoff, e.recommendation) for e in held.retracted] == self.retracted

    def decide(self):
        places = list(range(len(self.looks)))
        place = self.pick([*places, *places[-1:]] or [-1])
        look = (self.looks[place].interim or "final") if self.looks else None
        decision = self.pick(["continue", "select-high", "select-low"])
        assert self.attempt("decide", decision, reason="x", look=look, date="2025-03-20")
        self.decisions.append((place, decision))

    def retract(self):
        if self.pick([True, False]):
            assert bool(self.attempt("retract", "decision", reason="x")) == bool(self.decisions)
            del self.decisions[-1:]
            return
        may = bool(self.looks) and all(place < len(self.looks) - 1 for place, _ in self.decisions)
        assert bool(self.attempt("retract", "look", reason="x")) == may
        if may:
            look = self.looks.pop()
            self.retracted.append((look.cutoff, look.recommendation))

    def step(self):
        steps = self.enroll, self.outcome, self.outcome, self.correct, self.withdraw, self.amend
        self.pick([*steps, self.decide, *[self.analyze, self.retract] * 3])()
        record = self.record()
        every = [(each.data_json, each.result_json) for each in record.every_look_version]
        assert every[: len(self.frozen)] == self.frozen
        self.frozen = every
        assert [each.analysis for each in record.looks] == self.looks
        in_effect = [decision for _, decision in sorted(self.decisions, key=lambda each: each[0])]
        assert [each.decision for each in record.decisions] == in_effect
        assert record.is_stopped == (in_effect[-1:] not in ([], ["continue"]))


@pytest.mark.parametrize(
    ("backend", "seeds"), [("sqlite", range(3)), ("postgres", range(3, 6))], ids=str
)
def test_any_order(new_trial, seeds):
    done = Counter()
    for seed in seeds:
        walk = Walk(new_trial(), seed)
        for _ in range(40):
            walk.step()
        for look in walk.looks[-1:]:
            assert walk.trial.html(look.look, look=look.interim, closed=True)
        assert walk.trial.head()
        done += walk.done
    assert all(done[each] for each in ("analyze", "amend", "retract look", "retract decision"))
