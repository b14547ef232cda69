"""The board's tables of adverse events, watches, deaths and labs, by dose received. Closed."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from rose_monitor.analysis.evidence.adverse_events import PERSISTENT_DAYS, Events, Tally
from rose_monitor.analysis.evidence.deaths import SOON_DAYS, Timing, timing_of_death
from rose_monitor.analysis.evidence.labs import Shifts
from rose_monitor.analysis.evidence.model import Contrast
from rose_monitor.analysis.evidence.safety import SEVERE, Safety
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.evidence.watched import UNRESOLVED, Case, cases
from rose_monitor.analysis.two_doses.difference import newcombe
from rose_monitor.analysis.watching.counts import WatchCount
from rose_monitor.arms import PerArm
from rose_monitor.grammar import count
from rose_monitor.patients.adverse import is_related, since_first_dose
from rose_monitor.patients.kinds.adverse_events.record import FATAL, UNGRADED, AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import EventRule, Protocol, Watch
from rose_monitor.rounding import to_places
from rose_monitor.user_text import folded
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.evidence.safety import LABELS, reportable
from rose_monitor.wording.evidence.tolerability import spread
from rose_monitor.wording.figures import NO_DATA, out_of, points_range, share, signed_points
from rose_monitor.wording.table import INDENT, Row, Table, heading_row, sentences

MOST_TERMS, MOST_COMPARED, MOST_PERSISTENT, MOST_CAUSES = 20, 12, 6, 8
NOT_CODED = "No organ class recorded"
RATED = {
    "any": EventRule(),
    "grade_3_plus": EventRule(min_grade=SEVERE),
    "related_grade_3_plus": EventRule(min_grade=SEVERE, related=True),
    "serious": EventRule(serious=True),
}
OUTCOMES = {
    "recovered": "Recovered",
    "sequelae": "Recovered with sequelae",
    UNRESOLVED: "Not known to have ended",
    "fatal": "Fatal",
}
TIMINGS: dict[Timing, str] = {
    "on treatment": "On treatment",
    "soon after": f"Within {SOON_DAYS} days of its end",
    "later": "Later",
}


def classes_table(events: Events, *, related: bool) -> Table | None:
    def is_such(_: Patient, event: AdverseEvent) -> bool:
        return not related or is_related(event)

    def class_of(term: str) -> str:
        return events.organ_classes.get(folded(term), NOT_CODED)

    def row(label: str, tally: Tally) -> Row:
        arms = zip(tally.any.values(), tally.severe.values(), events.treated.values(), strict=True)
        return label, *(share(x, treated) for *counts, treated in arms for x in counts)

    if not (terms := events.tallies(lambda each: each.term, is_such)):
        return None
    shown = [e for place, e in enumerate(terms) if place < MOST_TERMS or any(e.severe.values())]
    rows = [row(each.name, each) for each in events.tallies(lambda _: "Any event", is_such)]
    if events.organ_classes:
        for group in events.tallies(lambda each: class_of(each.term), is_such):
            rows.append(row(group.name, group))
            rows += [row(INDENT + e.name, e) for e in shown if class_of(e.name) == group.name]
    else:
        rows += [row(each.name, each) for each in shown]
    rarer = count(len(terms) - len(shown), "rarer term")
    note = sentences(
        "A patient counts once in each row.",
        related * "An event of unknown relation counts as related.",
        (terms != shown) * f"Not shown: {rarer}, with no event above grade 2.",
    )
    by = "organ class and term" if events.organ_classes else "term"
    return Table(
        f"Patients with {'treatment-related' if related else 'any'} adverse events, by {by}",
        ("", *("Any grade", "Grade 3+") * len(events.treated)),
        rows,
        note,
        spans=_spans(events),
    )


def differences(protocol: Protocol, safety: Safety) -> tuple[Table, list[Contrast]] | None:
    """Of the commonest terms. Choosing the greatest differences would exaggerate them."""
    treated = {arm: each.treated for arm, each in safety.arms.items()}
    if not safety.terms or len(given := [arm for arm in treated if treated[arm]]) < 2:
        return None
    pair, found = (given[0], given[-1]), []
    for term in safety.terms[:MOST_COMPARED]:
        had, sizes = tuple(sum(term.of(arm)) for arm in pair), tuple(treated[arm] for arm in pair)
        shares = [(sum(term.of(arm)), n) for arm, n in treated.items()]
        gap = (had[1] * sizes[0] - had[0] * sizes[1]) / (sizes[0] * sizes[1])
        found.append(Contrast(term.term, PerArm(shares), gap, newcombe(had, sizes)))
    found.sort(key=lambda each: -each.difference)
    rows: list[Row] = [
        (
            each.key,
            *(share(*counts) for counts in each.arms.values()),
            f"{signed_points(each.difference)} ({points_range(each.interval)})",
        )
        for each in found
    ]
    note = (
        f"Any grade. Each difference is the {pair[1]} dose less the {pair[0]}, in percentage "
        "points, with Newcombe's interval. No interval is adjusted for how many there are."
    )
    header = "", *arm_headings(protocol), "Difference (95% CI)"
    return Table(
        "The commonest events, with the differences between doses", header, rows, note
    ), found


def rates_table(events: Events, safety: Safety, gaps: Unrecorded) -> Table | None:
    rules = [(LABELS[name], RATED[name]) for name in reportable(safety, gaps) if name in RATED]
    if not (rules and any(each.years for each in events.incidence(EventRule()).values())):
        return None
    rows: list[Row] = []
    for label, rule in rules + [(e.plan.name, e.plan.events) for e in events.protocol.watches]:
        cells = (
            (f"{e.patients} in {to_places(e.years, 1)}", to_places(e.rate, 2))
            if e.rate is not None
            else (NO_DATA, NO_DATA)
            for e in events.incidence(rule).values()
        )
        rows.append((label, *(cell for pair in cells for cell in pair)))
    undated = sum(not p.first_dose.stated for own in events.by_dose.values() for p, _ in own)
    note = sentences(
        "The patients with such an event, over the years at risk. Those run from the first dose to "
        f"the first such event, or else to {events.follow_days} days after treatment, death or the "
        "cut-off. Later events are left out. Where events come early, longer treatment lowers "
        "a rate.",
        bool(undated) * f"Left out for want of a first dose's date: {count(undated, 'patient')}.",
    )
    header = "", *("Patients in years", "Rate") * len(events.treated)
    return Table("Rates for each patient-year", header, rows, note, spans=_spans(events))


def persistent_table(events: Events) -> Table | None:
    """Without any end on record, every event would seem to persist."""
    if not any(each.end for each in events.every):
        return None
    terms = events.tallies(lambda each: each.term, events.persists)
    overall = events.tallies(lambda _: "Any such event", events.persists)
    labelled = [(e.name, e) for e in overall] + [(INDENT + e.name, e) for e in terms]
    rows: list[Row] = [
        (label, *map(share, each.any.values(), events.treated.values()))
        for label, each in labelled[: 1 + MOST_PERSISTENT]
    ]
    unended = sum(
        not event.end and events.persists(patient, event)
        for own in events.by_dose.values()
        for patient, had in own
        for event in had
    )
    note = sentences(
        bool(terms[MOST_PERSISTENT:]) * f"The {MOST_PERSISTENT} commonest terms are shown.",
        bool(unended) * f"This counts {count(unended, 'event')} with no end recorded as going on.",
    )
    caption = f"Patients with a grade 1 or 2 event that lasted {PERSISTENT_DAYS} days or more"
    return Table(caption, ("", *arm_headings(events.protocol)), rows, note) if rows else None


def watch_table(
    protocol: Protocol, watch: Watch, counts: PerArm[WatchCount], patients: Sequence[Patient]
) -> Table:
    arms = [cases(protocol, watch, arm, patients) for arm in protocol.arms]

    def split(heading: str, of: Callable[[Case], object], labels: dict[object, str]) -> list[Row]:
        found = [Counter(map(of, own)) for own in arms]
        return [heading_row(heading, 1 + len(arms))] + [
            (INDENT + label, *(str(each[key]) for each in found))
            for key, label in labels.items()
            if any(each[key] for each in found)
        ]

    rows: list[Row] = [("Patients", *(out_of(e.patients, e.treated) for e in counts.values()))]
    if watch.lines:
        at = (f"{e.alert_at or 'none yet'}{', reached' * e.crossed}" for e in counts.values())
        rows.append(("Count that raises an alert", *at))
    if any(arms):
        grades: dict[object, str] = {n: f"Grade {n}" for n in range(1, FATAL + 1)}
        onsets = ([each.onset_day for each in own if each.onset_day] for own in arms)
        rows += [
            ("With a serious event", *(str(sum(e.is_serious for e in own)) for own in arms)),
            ("Day of first onset, median (range)", *map(spread, onsets)),
            *split("Worst grade", lambda each: each.grade, grades | {UNGRADED: "Not known"}),
            *split("Worst outcome", lambda each: each.outcome, dict(OUTCOMES.items())),
        ]
    undated = sum(each.onset_day is None for own in arms for each in own)
    note = f"The day of onset is not known for {count(undated, 'patient')}." * bool(undated)
    return Table(f"{watch.plan.name}, by dose received", ("", *arm_headings(protocol)), rows, note)


def deaths_table(protocol: Protocol, patients: Sequence[Patient]) -> Table | None:
    arms = [[each for each in patients if each.dose_received == arm] for arm in protocol.arms]
    dead = [each for own in arms for each in own if each.day_of("death")]

    def row(label: str, is_such: Callable[[Patient], object]) -> Row:
        found = (sum(bool(e.day_of("death") and is_such(e)) for e in own) for own in arms)
        return label, *map(share, found, map(len, arms))

    def came(timing: Timing, patient: Patient) -> bool:
        return timing_of_death(patient) == timing

    def died_of(cause: str, patient: Patient) -> bool:
        return folded(_cause(patient)) == cause

    if not dead:
        return None
    spelled = {folded(cause): cause for cause in sorted(map(_cause, dead), reverse=True)}
    causes = Counter(sorted(folded(_cause(each)) for each in dead)).most_common()
    rows = [
        row("All deaths", bool),
        *(row(INDENT + label, partial(came, timing)) for timing, label in TIMINGS.items()),
        row("After a fatal adverse event", _fatal_events),
        row(f"{INDENT}Treatment-related", lambda e: any(map(is_related, _fatal_events(e)))),
        heading_row("Cause, as recorded", 1 + len(arms)),
        *(row(INDENT + spelled[key], partial(died_of, key)) for key, _ in causes[:MOST_CAUSES]),
    ]
    unended = sum(not each.day_of("treatment-end") for each in dead)
    note = sentences(
        bool(unended)
        * f"With no end of treatment recorded, a death counts as on treatment: {unended} of these.",
        bool(causes[MOST_CAUSES:]) * "The listing of deaths has the rarer causes.",
    )
    return Table("Deaths among treated patients", ("", *arm_headings(protocol)), rows, note)


def worsened_table(protocol: Protocol, tests: Sequence[Shifts]) -> Table | None:
    def rows_of(test: Shifts) -> Iterator[Row]:
        name = test.test + f" ({test.unit})" * bool(test.unit)
        for way, patients in test.worsened().items():
            yield f"{name}: {way}", *map(out_of, patients, test.tested)

    rows = [row for each in tests for row in rows_of(each)]
    note = (
        "Of the patients with a result after the first dose. One with no baseline counts as normal "
        "then. The listings have every shift, and the tests in which nobody got worse."
    )
    caption = "Laboratory results that got worse after the baseline"
    return Table(caption, ("", *arm_headings(protocol)), rows, note) if rows else None


def _spans(events: Events) -> tuple[tuple[str, int], ...]:
    doses = zip(arm_headings(events.protocol), events.treated.values(), strict=True)
    return ("", 1), *((f"{heading} ({treated} treated)", 2) for heading, treated in doses)


def _cause(patient: Patient) -> str:
    death = patient.milestone("death")
    return (death.cause if death else None) or "Not recorded"


def _fatal_events(patient: Patient) -> list[AdverseEvent]:
    return [each for each in since_first_dose(patient) if each.is_fatal]
