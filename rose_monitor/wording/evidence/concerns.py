"""What in the patients' records may make a count wrong. It names patients, and is closed."""

from collections.abc import Callable, Iterator, Sequence

from rose_monitor.analysis.watching.terms import term_matches
from rose_monitor.grammar import count, named
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.patients.adverse import (
    USUAL_FOLLOW_DAYS,
    counts_late_events,
    emergent,
    has_unrecorded_death,
)
from rose_monitor.patients.date_order import impossible_dates
from rose_monitor.patients.dosing import has_unended_dosing, lacks_first_dose
from rose_monitor.patients.kinds.adverse_events.record import UNGRADED
from rose_monitor.patients.kinds.withdrawal import other_ending
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.watching.alerts import unmatched_notices


def concerns(
    protocol: Protocol,
    patients: Sequence[Patient],
    *,
    today: Sequence[Patient] = (),
    could_grades_decide: bool | None = None,
) -> Iterator[Notice]:
    """`today` has the patients as they are now, where the others are as a look froze them.

    `could_grades_decide` is whether the missing grades could change its recommendation.
    """
    dead = {each.number for each in today if each.day_of("death")}

    def those(is_such: Callable[[Patient], object]) -> str:
        return named([each.id for each in patients if is_such(each)])

    if any(each.adverse_events for each in patients):
        yield from unmatched_notices(term_matches(protocol, patients))
    record_it = Remedy("Record the death with {}.", Action("event"))
    if ids := those(lambda each: has_unrecorded_death(each) and each.number in dead):
        yield Notice(
            f"An adverse event counts here as fatal for {ids}, but the death does not: it came "
            "after the cut-off, or was recorded since."
        )
    if ids := those(lambda each: has_unrecorded_death(each) and each.number not in dead):
        yield Notice(
            f"An adverse event is fatal, but no death is recorded for {ids}. The counts of deaths "
            "leave them out.",
            record_it,
        )
    if ids := those(lambda each: each.may_have_withdrawn_by_dying and each.number not in dead):
        yield Notice(
            f"The reason for withdrawal speaks of a death, but none is recorded for {ids}.",
            record_it,
        )
    if ids := those(lambda e: e.withdrawal and other_ending(e.withdrawal.reason) == "completion"):
        yield Notice(
            f"Completing the trial is recorded as a withdrawal, and counted as one, for {ids}.",
            Remedy("Take it back with {}.", Action("correct")),
        )
    if found := [f"{p.id} has {each}" for p in patients for each in impossible_dates(p, protocol)]:
        yield Notice(
            f"Some dates cannot be right: {named(found)}.",
            Remedy("Mend them with {}.", Action("correct")),
        )
    if ids := those(lambda each: counts_late_events(each, protocol)):
        yield Notice(
            f"Events that began over {USUAL_FOLLOW_DAYS} days after treatment ended are counted "
            f"for {ids}, since the protocol sets no safety.follow_days."
        )
    if ids := those(lacks_first_dose):
        yield Notice(
            f"Dosing starts after enrollment, but no first dose is recorded for {ids}. Their "
            "adverse events count from enrollment.",
            Remedy("Record the first dose with {}.", Action("event")),
        )
    if ids := those(lambda each: has_unended_dosing(each, protocol)):
        yield Notice(
            f"Treatment has stopped, but the last row of daily dosing has no end for {ids}. It "
            "counts as one day, so their days of treatment may be too few.",
            Remedy("Give its last day with {}.", Action("dose")),
        )
    ungraded = [p.id for p in patients for e in emergent(p, protocol) if e.grade == UNGRADED]
    if ungraded:
        effect = {
            True: " Their grades could change the recommendation.",
            False: " No grades that they could have would change the recommendation.",
            None: "",
        }
        yield Notice(
            f"No grade is known for {count(len(ungraded), 'adverse event')} "
            f"({named([*dict.fromkeys(ungraded)])}), so no count by grade has them."
            + effect[could_grades_decide]
        )
