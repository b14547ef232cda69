"""A made-up trial, taken from registration to a restored backup in a temporary folder."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from pathlib import Path

from rose_monitor import conduct
from rose_monitor.analysis.looks.model import Analysis
from rose_monitor.conduct.upkeep.validation.requirements import Requirement, same
from rose_monitor.protocol.text import ProtocolText
from rose_monitor.reports.validation import Comparison
from rose_monitor.store.database import Database

TRIAL, USER = "MADE-UP", "validation"
PROTOCOL = f"""
trial = {{id = "{TRIAL}", title = "A made-up trial"}}
arms = {{low = "100 mg", high = "200 mg"}}

[design]
method = "fixed"
p_high = 0.4
delta = 0.2
pcs_low = 0.6
pcs_high = 0.6
looks = [{{n_low = 10, n_high = 10, boundary = 0.1}}]
"""
ENROLLED, BETWEEN, SCANNED, CUTOFF = "2025-01-06", "2025-02-03", "2025-03-03", "2025-04-07"
RESPONDERS = {"low": 3, "high": 4}
"""They differ by exactly the boundary, though by more than it in floating point."""
SIGNATURES = {"pdf": b"%PDF-", "docx": b"PK\x03\x04", "html": b"<!doctype html>"}


class Throwaway:
    """Each step builds on the one before it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.db = Database(folder / "trial.db", USER)
        self.copy = folder / "restored.db"

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        by_hand = "Worked by hand, for a made-up trial of 10 patients an arm and a boundary of 0.1."
        return (
            Requirement(
                "T1", "A trial is randomized and decided by its rule", by_hand, self.run, 6
            ),
            Requirement(
                "T2",
                "Reports can be written",
                "Each file must begin as its format requires. Its layout is not judged.",
                self.write_reports,
                len(SIGNATURES),
            ),
            Requirement(
                "T3",
                "A backup restores the whole record",
                "The restored copy is compared with the made-up trial's own database.",
                self.restore,
                4,
            ),
            Requirement(
                "T4",
                "An altered record is refused, or else detected",
                "The restored copy is altered with SQL, first with its triggers and then without.",
                self.alter,
                2,
            ),
        )

    @cached_property
    def arms(self) -> dict[str, str]:
        conduct.register(self.db, ProtocolText(PROTOCOL))
        patients = [f"P{number}" for number in range(1, 21)]
        return {e: conduct.randomize(self.db, TRIAL, e, date=ENROLLED).arm for e in patients}

    def run(self) -> Iterator[Comparison]:
        db, sizes = self.db, Counter(self.arms.values())
        yield same("Patients on the low and high doses", [10, 10], [sizes["low"], sizes["high"]])
        for arm, responders in RESPONDERS.items():
            died, switched, *others = (e for e in self.arms if self.arms[e] == arm)
            conduct.event(db, TRIAL, died, "death", date=BETWEEN)
            conduct.event(db, TRIAL, switched, "new-therapy", date=BETWEEN)
            conduct.outcome(db, TRIAL, switched, response="PR", date=SCANNED)
            for place, patient in enumerate(others):
                response = "PR" if place < responders else "SD"
                conduct.outcome(db, TRIAL, patient, response=response, date=SCANNED)
        tied = self._final(db, cutoff=CUTOFF)
        analysed = [tied.low.analysed, tied.high.analysed]
        yield same("Analysed, with a death and a new therapy on each dose", [10, 10], analysed)
        counted = [tied.low.responders, tied.high.responders]
        yield same("Responders, less one after a new therapy on each dose", [3, 4], counted)
        yield same("3/10 and 4/10, which ties with the boundary", "select-low", tied.recommendation)
        conduct.outcome(db, TRIAL, others[-1], response="PR", date=CUTOFF)
        yield same("The frozen look, after one more response", 4, self._final(db).high.responders)
        redone = self._final(db, redo=True, reason="A scan came late")
        yield same("The look redone, with 3/10 and 5/10", "select-high", redone.recommendation)
        conduct.decide(db, TRIAL, "select-high", reason="As recommended")

    def write_reports(self) -> Iterator[Comparison]:
        for form, start in SIGNATURES.items():
            file = self.folder / f"final.{form}"
            conduct.report(self.db, TRIAL, "final", file, closed=True)
            seen = file.read_bytes()[: len(start)]
            is_right = seen.lower() == start.lower()
            yield same(f"The closed report as {form}", form, form if is_right else repr(seen))

    def restore(self) -> Iterator[Comparison]:
        original, restored = self._final(self.db), Database(self.copy, USER)
        saved = conduct.backup(self.db, self.folder / "trial.backup")
        yield same("The original", "intact", _state(self.db))
        head = conduct.restore(restored, saved.path).head
        yield Comparison("The copy's audit head", saved.head[:16], head[:16], head == saved.head)
        yield same("The copy", "intact", _state(restored))
        is_equal = self._final(restored) == original
        yield same("The copy's final look", "identical", "identical" if is_equal else "different")

    def alter(self) -> Iterator[Comparison]:
        change = "UPDATE assessments SET value = 'PR' WHERE value = 'SD'"
        with closing(sqlite3.connect(self.copy, isolation_level=None)) as connection:
            try:
                connection.execute(change)
                answer = "accepted"
            except sqlite3.IntegrityError:
                answer = "refused"
            triggers = connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
            for (name,) in triggers.fetchall():
                connection.execute(f'DROP TRIGGER "{name}"')
            connection.execute(change)
        yield same("Changing a stored response", "refused", answer)
        yield same("The record, once that is forced", "altered", _state(Database(self.copy, USER)))

    def _final(
        self, db: Database, cutoff: str | None = None, redo: bool = False, reason: str | None = None
    ) -> Analysis:
        held = conduct.analyze(db, TRIAL, "final", cutoff=cutoff, redo=redo, reason=reason)
        found: Analysis = held.analysis
        return found


def _state(db: Database) -> str:
    return "intact" if conduct.verify(db).ok else "altered"
