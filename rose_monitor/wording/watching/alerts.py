"""What the watches have found. Closed."""

from collections.abc import Iterable, Iterator, Sequence

from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.watching.alerts import StandingAlert
from rose_monitor.analysis.watching.counts import WatchCount, WatchCounts, WatchedEvent
from rose_monitor.analysis.watching.terms import TermMatches
from rose_monitor.grammar import count, joined, named
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings, dose
from rose_monitor.wording.figures import out_of
from rose_monitor.wording.table import INDENT, Row, Table

MOST_TERMS = 12


def alert_sentence(protocol: Protocol, alert: StandingAlert) -> str:
    pause = " It has paused randomization." * alert.pauses
    return (
        f"{protocol.watch(alert.watch).plan.name} on {dose(protocol, alert.arm)}: an alert was "
        f"raised on {alert.day}, with {alert.patients} of {alert.treated} treated patients against "
        f"a boundary of {alert.alert_at}.{pause} The patients: {named(alert.behind)}."
    )


def crossed_sentences(protocol: Protocol, watches: WatchCounts) -> list[str]:
    return [
        f"{protocol.watch(name).plan.name} is at or past its alert boundary on "
        f"{dose(protocol, arm)}: {found.patients} of {found.treated} treated patients, against "
        f"{found.alert_at}."
        for name, arms in watches.items()
        for arm, found in arms.items()
        if found.crossed
    ]


def watching_tables(protocol: Protocol, evidence: Evidence) -> list[Table | None]:
    return [watches_table(protocol, evidence.watch or {}), matched_table(evidence.terms_matched)]


def watches_table(protocol: Protocol, watches: WatchCounts) -> Table | None:
    rows: list[Row] = []
    for name, arms in watches.items():
        watch = protocol.watch(name)
        rows.append((watch.plan.name, *(out_of(e.patients, e.treated) for e in arms.values())))
        if watch.lines:
            rows.append((f"{INDENT}Count that raises an alert", *map(_boundary, arms.values())))
    caption = "Patients with an event of special interest, by dose received"
    return Table(caption, ("", *arm_headings(protocol)), rows) if rows else None


def events_behind(
    protocol: Protocol, alerts: Iterable[StandingAlert], events: Iterable[WatchedEvent]
) -> Table | None:
    alerted = {(each.watch, each.arm) for each in alerts}
    rows: list[Row] = [
        (
            protocol.watch(each.watch).plan.name,
            each.received.capitalize(),
            each.patient,
            each.event.term,
            str(each.event.onset),
            f"{each.event.grade or 'Not known'}{', serious' * bool(each.event.serious)}",
            (each.event.outcome or "not known").capitalize(),
        )
        for each in events
        if (each.watch, each.received) in alerted
    ]
    header = "Watch", "Dose", "Patient", "Event", "Onset", "Grade", "Outcome"
    return Table("The events behind the alerts", header, rows, text_columns=7) if rows else None


def matched_table(matches: Sequence[TermMatches]) -> Table | None:
    def terms(matched: dict[str, int]) -> str:
        shown = [f"{term} ({patients})" for term, patients in matched.items()][:MOST_TERMS]
        more = [count(rest, "rarer term")] if (rest := len(matched) - len(shown)) else []
        return "; ".join(shown + more) or "None"

    rows: list[Row] = [(each.name, terms(each.matched)) for each in matches]
    caption = "The terms that each rule counted, with their patients on all doses"
    return Table(caption, ("Rule", "Terms"), rows, text_columns=2) if rows else None


def unmatched_notices(matches: Iterable[TermMatches]) -> Iterator[Notice]:
    mend = Remedy("If the protocol means that too, {} it.", Action("amend"))
    for each in matches:
        for term, near in each.unmatched.items():
            if near:
                yield Notice(
                    f"“{term}”, a term of {each.name}, matches no event. The nearest in the data "
                    f"{'are' if near[1:] else 'is'} {_quoted(near)}, which it does not count.",
                    mend,
                )
        for other, term in each.respelled.items():
            yield Notice(
                f"{each.name} counts “{term}”, but not “{other}”, which is in the data.", mend
            )
        if alone := [term for term, near in each.unmatched.items() if not near]:
            yield Notice(
                f"No event has the term {_quoted(alone, ' or ')}, of {each.name}, and none in the "
                "data is spelled much like it."
            )


def _quoted(terms: Iterable[str], last: str = " and ") -> str:
    return joined((f"“{term}”" for term in terms), last)


def _boundary(found: WatchCount) -> str:
    return f"{found.alert_at or 'none yet'}{', reached' * found.crossed}"
