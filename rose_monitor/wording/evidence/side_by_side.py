"""The doses on one page: activity, durability, safety, tolerability and exposure. Closed."""

from collections.abc import Iterable
from dataclasses import dataclass

from rose_monitor.analysis.evidence.model import Contrast, Evidence
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.grammar import joined
from rose_monitor.patients.model import UNRANDOMIZED
from rose_monitor.protocol.model import MeasureRole, Protocol
from rose_monitor.wording.doses import arm_headings, in_turn
from rose_monitor.wording.evidence import safety as safety_text
from rose_monitor.wording.evidence.durability import (
    SURVIVAL,
    THIN_FOLLOW_UP,
    followed_curves,
    median_text,
)
from rose_monitor.wording.evidence.measures import measure_rows
from rose_monitor.wording.evidence.methods import ROLES, measures_for
from rose_monitor.wording.figures import out_of, percent, points_range, signed_points
from rose_monitor.wording.looks.result import result_of
from rose_monitor.wording.looks.toxicity import toxicity_name
from rose_monitor.wording.table import INDENT, Row, Table, heading_row, sentences

HARMS = ("grade_3_plus", "serious", "deaths")
NOTE = (
    "None is a test, and no interval is adjusted for the number of comparisons. Activity and "
    "durability are by arm as randomized; safety, tolerability and exposure are by the dose "
    "received."
)
LATER = "Only activity is limited to this look's patients: the rest count everyone so far."
WIDER = (
    "{} patients count in safety, tolerability and exposure, so those differences are "
    "not between randomized groups."
)


@dataclass(frozen=True)
class Line:
    cells: Row
    """What it is, and its figure on each dose."""
    contrast: Contrast | None = None


def comparison_table(held: HeldLook | HeldUpdate) -> Table | None:
    found = result_of(held)
    if found.evidence is None:
        return None
    return comparison(held.protocol, found, held.unrecorded, held.is_followed_up)[0]


def comparison(
    protocol: Protocol, result: Analysis | FollowUp, gaps: Unrecorded, is_followed_up: bool
) -> tuple[Table, list[Contrast | None]]:
    """The table, and for each of its rows the difference that a forest plot would show."""
    evidence = result.evidence
    assert evidence is not None
    lines = [
        line
        for heading, group in _groups(protocol, evidence, gaps).items()
        if group
        for line in (Line(heading_row(heading, 1 + len(protocol.arms))), *group)
    ]
    rows = [(*line.cells, difference_cell(line.contrast)) for line in lines]
    header = ("", *arm_headings(protocol), "Difference (95% CI)")
    apart = [each for each in UNRANDOMIZED if any(m.role == each for m in result.members)]
    note = sentences(
        differences_sentence(line.contrast for line in lines),
        NOTE,
        LATER * any(each.role == "later" for each in result.members),
        WIDER.format(joined(apart).capitalize()) if apart else None,
        THIN_FOLLOW_UP * bool(followed_curves(evidence).keys() - {SURVIVAL} and not is_followed_up),
    )
    table = Table("The doses side by side", header, rows, note)
    return table, [line.contrast for line in lines]


def _groups(protocol: Protocol, evidence: Evidence, gaps: Unrecorded) -> dict[str, list[Line]]:
    contrasts = {each.key: each for each in evidence.contrasts}
    reportable = safety_text.reportable(evidence.safety, gaps)

    def share(key: str, label: str) -> list[Line]:
        if (found := contrasts.get(key)) is None:
            return []
        return [Line((label, *(out_of(*each) for each in found.arms.values())), found)]

    def counts(names: tuple[str, ...]) -> list[Line]:
        return [e for n in names if n in reportable for e in share(n, safety_text.LABELS[n])]

    def measures(role: MeasureRole) -> list[Line]:
        return [
            Line(row, contrasts.get(f"measure.{each.id}"))
            for each in measures_for(role, protocol)
            for row in measure_rows(each, evidence.measures[each.id].in_order, with_range=False)
        ]

    toxicity = share("toxicity", toxicity_name(protocol))
    return {
        "Activity": share("response", protocol.endpoint.name),
        "Durability": _durability(evidence),
        "Safety": [*toxicity, *counts(HARMS), *_watched(protocol, evidence)],
        ROLES["tolerability"]: [
            *_dosing(evidence),
            *counts(safety_text.DOSE_CHANGES),
            *measures("tolerability"),
        ],
        ROLES["exposure"]: measures("exposure"),
        ROLES["other"]: measures("other"),
    }


def _watched(protocol: Protocol, evidence: Evidence) -> list[Line]:
    watches = evidence.watch if evidence.watch and evidence.safety.terms else {}
    return [
        Line(
            (
                protocol.watch(name).plan.name,
                *(out_of(e.patients, e.treated) for e in arms.values()),
            )
        )
        for name, arms in watches.items()
    ]


def _dosing(evidence: Evidence) -> list[Line]:
    """From the dosing records, since a file of events may not say what became of the dose."""
    if not evidence.dosing:
        return []
    arms = evidence.dosing.values()
    return [
        Line(
            ("Dose interrupted, for any cause", *(out_of(e.interrupted, e.patients) for e in arms))
        ),
        Line(("Dose reduced, for any cause", *(out_of(e.reduced, e.patients) for e in arms))),
    ]


def _durability(evidence: Evidence) -> list[Line]:
    lines = []
    for kind, curves in followed_curves(evidence).items():
        arms = curves.values()
        lines += [
            Line((f"Median {kind.name.lower()}", *map(median_text, arms))),
            Line((f"{INDENT}{kind.event}", *(f"{e.events}/{e.patients}" for e in arms))),
        ]
    return lines


def differences_sentence(contrasts: Iterable[Contrast | None]) -> str:
    pairs = {each.pair for each in contrasts if each}
    which = "the highest dose that has patients less the lowest"
    if len(pairs) == 1:
        which = "{1} dose less {0}".format(*pairs.pop())
    return f"Differences are {which}, in percentage points, with confidence intervals (CI)."


def rates_finding(evidence: Evidence, gaps: Unrecorded) -> str:
    """The rates of response beside those of harm."""
    reportable = safety_text.reportable(evidence.safety, gaps)
    harms = {"serious": "a serious event", "deaths": "death"}
    labels = {"response": "response", "toxicity": "toxicity"}
    labels |= {name: words for name, words in harms.items() if name in reportable}
    rates = {
        f"the rate of {labels[each.key]}": {
            a: percent(x / n) for a, (x, n) in each.arms.items() if n
        }
        for each in evidence.contrasts
        if each.key in labels
    }
    return in_turn(rates)


def difference_cell(contrast: Contrast | None) -> str:
    if contrast is None:
        return ""
    return f"{signed_points(contrast.difference)} ({points_range(contrast.interval)})"
