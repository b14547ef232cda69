"""Dosing, tumour sizes, laboratory results and the other reader, as tables. Closed."""

from collections.abc import Iterator

from rose_monitor.analysis.evidence.labs import BILIRUBIN_TIMES, TRANSAMINASE_TIMES, Shifts
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.safety_evidence import SafetyEvidence
from rose_monitor.grammar import count
from rose_monitor.patients.outcome import rank
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.evidence.methods import READS
from rose_monitor.wording.figures import out_of, percent, share, signed_points
from rose_monitor.wording.table import INDENT, Row, Table, sentences
from rose_monitor.wording.watching.alerts import watching_tables

NO_DATA = "no data"
RECIST_RESPONSE = -0.3


def further_tables(protocol: Protocol, evidence: Evidence) -> list[Table | None]:
    """Those that are short enough to stand beside a look's result."""
    makers = other_reader_table, agreement_table, tumour_table, dosing_table, liver_table
    return [*watching_tables(protocol, evidence), *(make(protocol, evidence) for make in makers)]


def other_reader_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    if not ((other := evidence.other_reader) and protocol.endpoint.reader):
        return None
    return Table(
        f"Responses by {READS[other.reader]}",
        ("", *arm_headings(protocol)),
        [("Responders", *(out_of(e.responders, e.analysed) for e in other.arms.values()))],
        f"This is a supporting analysis. The rule uses {READS[protocol.endpoint.reader]}.",
    )


def agreement_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    if not ((other := evidence.other_reader) and other.compared and protocol.endpoint.reader):
        return None
    counts = {(each.rule, each.other): each.patients for each in other.best_responses}
    values = sorted({v for pair in counts for v in pair}, key=lambda v: rank(v, protocol.endpoint))
    same = sum(counts.get((each, each), 0) for each in values)
    return Table(
        "Agreement between the readers on the best response, all arms together",
        (f"Rows: {READS[protocol.endpoint.reader]}. Columns: {READS[other.reader]}", *values),
        [(ours, *(str(counts.get((ours, its), 0)) for its in values)) for ours in values],
        f"Of {count(other.compared, 'patient')} analysed by both readers, they agree on "
        f"response or no response for {other.agree}, and on the best response for {same}.",
    )


def tumour_table(protocol: Protocol, evidence: Evidence) -> Table | None:
    if not evidence.tumour_change:
        return None
    arms, reader = evidence.tumour_change.values(), protocol.endpoint.reader
    shrunk = (share(sum(e <= RECIST_RESPONSE for e in arm.best), arm.patients) for arm in arms)
    return Table(
        "Best change in tumour size, by arm as randomized",
        ("", *arm_headings(protocol)),
        [
            ("Patients with a baseline and a later size", *(str(each.patients) for each in arms)),
            ("Median best change", *(_change(each.median_best) for each in arms)),
            ("Smaller by 30% or more", *shrunk),
        ],
        sentences(
            "A size is the sum of the target lesions, up to the first progression or new therapy.",
            reader and f"These are {READS[reader]}.",
            "Responses are not derived from sizes.",
        ),
    )


def dosing_table(protocol: Protocol, evidence: Evidence | SafetyEvidence) -> Table | None:
    if not evidence.dosing:
        return None
    arms = evidence.dosing.values()
    days = (NO_DATA if each.median_days is None else f"{each.median_days:g}" for each in arms)
    intensity = "Median dose intensity", *(_percent(each.median_intensity) for each in arms)
    rows = [
        ("Patients with dosing recorded", *(str(each.patients) for each in arms)),
        ("Median days of treatment", *days),
        *[intensity] * bool(protocol.dosing),
        ("With a reduction", *(share(each.reduced, each.patients) for each in arms)),
        ("With an interruption", *(share(each.interrupted, each.patients) for each in arms)),
    ]
    note = (
        "The protocol has no dosing plan, so there is no intensity, and doses are taken to be "
        "daily unless their rows say otherwise."
    )
    if protocol.dosing:
        apart = sum(each.patients - each.with_intensity for each in arms)
        note = sentences(
            "Intensity is the total received, as a share of what was planned for that many days.",
            bool(apart) * f"It leaves out {count(apart, 'patient')} dosed in another unit.",
        )
    return Table("Dosing, by dose received", ("", *arm_headings(protocol)), rows, note)


def liver_table(protocol: Protocol, evidence: Evidence | SafetyEvidence) -> Table | None:
    if not (evidence.liver and any(each.patients for each in evidence.liver.values())):
        return None
    arms, limit = evidence.liver.values(), "times the upper limit or more"
    raised = {
        f"ALT or AST, {TRANSAMINASE_TIMES} {limit}": [each.transaminase_3x for each in arms],
        f"Bilirubin, {BILIRUBIN_TIMES} {limit}": [each.bilirubin_2x for each in arms],
        "Both": [each.both for each in arms],
    }
    sizes = [each.patients for each in arms]
    return Table(
        "Liver tests after the first dose, by dose received",
        ("", *arm_headings(protocol)),
        [
            ("Patients with ALT or AST, and bilirubin", *map(str, sizes)),
            *((label, *map(share, counts, sizes)) for label, counts in raised.items()),
        ],
        "These are each patient's peaks, which need not fall on one day. A patient with both "
        "needs a clinical review for Hy's law.",
    )


def shifts_table(protocol: Protocol, evidence: Evidence | SafetyEvidence) -> Table | None:
    if not evidence.lab_shifts:
        return None
    return Table(
        "Laboratory results from baseline to worst, by dose received",
        ("", *arm_headings(protocol)),
        [row for each in evidence.lab_shifts for row in _shift_rows(each)],
        "n is the number of patients with a result after the first dose. Below and above refer to "
        "each result's own reference range.",
    )


def _shift_rows(test: Shifts) -> Iterator[Row]:
    sizes = test.tested
    yield test.test + f", {test.unit}" * bool(test.unit), *(f"n = {size}" for size in sizes)
    for each in test.shifts:
        label = f"{INDENT}{each.baseline.capitalize()} to {each.worst}"
        yield label, *map(share, each.patients.values(), sizes)


def _percent(value: float | None) -> str:
    return NO_DATA if value is None else percent(value)


def _change(value: float | None) -> str:
    return NO_DATA if value is None else f"{signed_points(value)}%"
