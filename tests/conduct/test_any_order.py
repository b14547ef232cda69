"""Whatever is done in whatever order ends in success or a refusal, and no frozen look changes."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from rose_monitor import RoseError
from rose_monitor.store.reading import load_trial
from tests.support.protocols import SMALL, TOXICITY, fixed

patients = st.sampled_from(["L1", "L2", "H1", "H2", "N1", "N2"])
days = st.sampled_from([None, "2025-01-01", "2025-03-10", "2025-06-01"])
reasons = st.sampled_from(["Because", "Because", None])
values = st.sampled_from(["CR", "PR", "SD", "PD", "NE", "no"])
corrections = [
    {"arm": "high"},
    {"response": "PR"},
    {"response": ""},
    {"received": "none"},
    {"withdrawn": "no"},
    {},
]
amendments = [
    {"design": fixed((3, 3, 0))},
    {"design": fixed((1, 1, 0.5), (2, 3, 0.3), (5, 5, 0.1))},
    {"design": SMALL},
    {"analysis": {"off_plan": "recalibrate", "not_evaluable": "exclude"}},
    {"analysis": {"interim_set": "first-planned"}},
    {"endpoint": {"window_days": 100}},
    {"endpoint": {"responses": ["CR", "PR", "MR"], "non_responses": ["PD"]}},
    {"toxicity": TOXICITY},
]


def test_any_order(new_trial):
    seen = []

    class Conduct(RuleBasedStateMachine):
        @initialize(high=st.sampled_from(["PR PR", "PD SD", "PR -"]))
        def start(self, high):
            self.trial, self.frozen = new_trial().add("PD SD", high), []
            self.last = self.record()

        def attempt(self, action, *arguments, **keywords):
            try:
                getattr(self.trial, action)(*arguments, **keywords)
            except RoseError:
                assert self.record() == self.last
            self.last = self.record()
            looks = [(each.data, each.analysis) for each in self.last.every_look_version]
            assert looks[: len(self.frozen)] == self.frozen
            self.frozen = looks

        def record(self):
            with self.trial.db.reading() as snapshot:
                return load_trial(snapshot, "T")

        @rule(patient=patients, arm=st.sampled_from(["low", "high"]), date=days)
        def enroll(self, patient, **arguments):
            self.attempt("enroll", patient, **arguments)

        @rule(
            patient=patients,
            response=values,
            toxicity=st.sampled_from([None, "yes", "no"]),
            date=days,
            reason=reasons,
        )
        def outcome(self, patient, **arguments):
            self.attempt("outcome", patient, **arguments)

        @rule(patient=patients, values=st.sampled_from(corrections), date=days)
        def correct(self, patient, values, date):
            self.attempt("correct", patient, values=values, void=not values, date=date, reason="x")

        @rule(patient=patients, date=days)
        def withdraw(self, patient, date):
            self.attempt("withdraw", patient, date=date, reason="x")

        @rule(look=st.sampled_from([1, 2, None]), cutoff=days, reason=reasons, redo=st.booleans())
        def analyze(self, look, **arguments):
            self.attempt("analyze", "interim" if look else "final", look=look, **arguments)

        @rule(look=st.sampled_from([1, 1, 2, None]))
        def analyze_with_a_reason(self, look):
            self.analyze(look, reason="Because")

        @rule(decision=st.sampled_from(["continue", "select-high", "select-low"]))
        def decide(self, decision):
            self.attempt("decide", decision, reason="x")

        @rule(tables=st.sampled_from(amendments))
        def amend(self, tables):
            self.attempt("amend", **tables)

        def teardown(self):
            seen.append(len(self.frozen))
            for look in self.record().looks:
                shown = self.trial.look(look.analysis.look, look=look.interim)
                assert shown == look.analysis
            self.trial.head()

    run_state_machine_as_test(Conduct, settings=settings(max_examples=20, stateful_step_count=30))
    assert max(seen) >= 2
