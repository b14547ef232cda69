"""Many rows go in by a quicker way than a few do, and must come out the same."""

import csv
import io

from rose_monitor.conduct.transactions import current
from rose_monitor.store.inserting import MANY_ROWS

TERMS = ["null", "007", "true", 'a "b" \\n \\u0041', "%s %(x)s :y ?", "'); --", "Łódź 痛 🙂", "{1}"]
ANSWERS = {"yes": True, "no": False, "": None}


def test_a_large_import_keeps_text_dates_and_unknowns_as_they_were_given(trial):
    trial.add("PR")
    given = [
        (TERMS[n % len(TERMS)], f"2025-06-{n // len(TERMS) + 1:02}", list(ANSWERS)[n % 3])
        for n in range(MANY_ROWS + 1)
    ]
    file = io.StringIO()
    csv.writer(file).writerows(
        [("patient", "grade", "term", "onset", "serious"), *(("L1", 2, *each) for each in given)]
    )
    trial.load(file.getvalue(), adverse_events=True)
    (patient,) = current(trial.db, trial.id).patients
    stored = {(e.term, str(e.onset), e.serious, e.related) for e in patient.adverse_events}
    assert stored == {(term, onset, ANSWERS[serious], None) for term, onset, serious in given}
    assert trial.head()
