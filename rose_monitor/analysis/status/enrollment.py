"""Whether the trial is taking patients, and what is off plan about those that it takes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rose_monitor.analysis.cohorts import (
    Cohorts,
    compared,
    is_enrolled_after_closing,
    is_enrolled_after_selection,
    open_places,
)
from rose_monitor.analysis.looks.history import Decision, closed_by, sizes_wanted, stopping_decision
from rose_monitor.analysis.rules.findings import selecting
from rose_monitor.arms import PerArm
from rose_monitor.design.model import Sizes
from rose_monitor.errors import EntryError
from rose_monitor.grammar import count, named
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.user_text import folded


def check_open(
    protocol: Protocol,
    patients: Sequence[Patient],
    decisions: Sequence[Decision],
    *,
    has_reason: bool,
    is_paused: bool,
) -> None:
    if stop := stopping_decision(decisions):
        raise EntryError(
            f"Randomization is stopped: {stop.decision} was decided on {stop.day}.",
            Remedy("Only the board can resume it, with {}.", Action("decide", "continue")),
        )
    if is_paused:
        raise EntryError(
            "Randomization is paused.",
            Remedy("Only the board can resume it, with {}.", Action("decide", "continue")),
        )
    places = open_places(protocol, compared(patients, decisions), decisions)
    if places.taken >= places.planned and not has_reason:
        raise EntryError(
            f"The trial has its planned {places.planned} patients{places.where}.",
            Remedy("To go on, give {}.", Input("reason")),
        )


def places_left(
    protocol: Protocol, patients: Sequence[Patient], decisions: Sequence[Decision]
) -> Sizes:
    taken = Counter(each.arm for each in compared(patients, decisions))
    planned = PerArm(sizes_wanted(protocol, None, closed_by(decisions)))
    return tuple(max(0, n - taken[arm]) for arm, n in planned.items())


def enrollment_warnings(
    protocol: Protocol,
    earlier: Sequence[Patient],
    decisions: Sequence[Decision],
    added: Sequence[Patient],
    *,
    gives_total: bool = True,
) -> list[Notice]:
    """What is off plan, or may be unexpected, about enrollments that are recorded all the same."""
    notices, everyone = [], [*earlier, *added]
    cohorts = Cohorts(everyone, decisions)
    randomized = [each for each in added if cohorts.of(each) == "randomized"]
    places = open_places(protocol, compared(everyone, decisions), decisions)
    if randomized and places.taken > places.planned:
        size = f"now has {places.taken} patients," if gives_total else "is now"
        notices.append(Notice(f"The trial {size} past the {places.planned} planned{places.where}."))
    if shut_out := [each.id for each in randomized if is_enrolled_after_closing(each, decisions)]:
        notices.append(Notice(f"Enrolled on a dose that the board had closed: {named(shut_out)}."))
    if late := [each for each in randomized if is_enrolled_after_selection(each, decisions)]:
        stop = stopping_decision(decisions)
        is_dropped = stop and all(stop.decision != selecting(each.arm) for each in late)
        dose = ", on a dose that the board did not select" if is_dropped else ""
        ids = named([each.id for each in late])
        notices.append(Notice(f"Enrolled after a selection was decided{dose}: {ids}."))
    notices += moving_warnings(earlier, everyone, decisions, gives_total=gives_total)
    return notices + list(_cohort_warnings(cohorts, decisions, added))


def moving_warnings(
    before: Sequence[Patient],
    after: Sequence[Patient],
    decisions: Sequence[Decision],
    *,
    gives_total: bool = True,
) -> Iterator[Notice]:
    """Whom a change of enrollments moves between cohorts. They may be another site's: no names."""
    was, now = Cohorts(before, decisions), Cohorts(after, decisions)
    placed = {each.number: placing(each) for each in after}
    others = [each for each in before if placed.get(each.number) == placing(each)]
    moved = Counter(now.of(each) for each in was.differing(now, others))
    who = {
        cohort: count(n, "patient") if gives_total else "patients" for cohort, n in moved.items()
    }
    if "randomized" in who:
        yield Notice(
            "This shows that randomization went on after the selection, and so moves "
            f"{who['randomized']} from the expansion cohort into the comparison.",
            Remedy(
                "If a patient was put on another dose without being randomized, use {}.",
                Action("correct", Input("values", "cohort=backfill")),
            ),
        )
    if "expansion" in who:
        yield Notice(
            f"This shows that randomization stopped earlier, and so moves {who['expansion']} out "
            "of the comparison and into the expansion cohort.",
            Remedy(
                "If they were randomized, use {}.",
                Action("correct", Input("values", "cohort=randomized")),
            ),
        )


def placing(patient: Patient | None) -> object:
    """All of a patient that bears on anyone's cohort."""
    return patient and (patient.arm, patient.enrolled, patient.cohort)


def date_warnings(protocol: Protocol, earlier: Sequence[Patient], new: Patient) -> Iterator[Notice]:
    if not new.enrolled.stated or new.cohort == "backfill":  # Escalation comes before the start.
        return
    mend = Remedy("If that is a slip, use {}.", Action("correct", Input("values", "enrolled=DATE")))
    if (start := protocol.trial.start) and new.enrolled.latest < start:
        yield Notice(
            f"{new.id} is dated {new.enrolled}, before the trial's start on {start}.",
            mend,
            field="date",
        )
    # The other patient is not named, nor their date given: they may be another site's.
    if new.randomized_in is not None and any(
        each.randomized_in is not None
        and each.enrolled.stated
        and each.enrolled.day > new.enrolled.latest
        for each in earlier
    ):
        yield Notice(
            f"{new.id} is dated {new.enrolled}, before an earlier randomization.",
            mend,
            field="date",
        )


def new_site_warnings(
    earlier: Sequence[Patient], typed: Iterable[str | None], *, names_others: bool = True
) -> Iterator[Notice]:
    """A site that no patient has may be a slip, which would hide patients from their own site."""
    sites = {folded(each.site): each.site for each in earlier if each.site}
    new = {folded(each or ""): each for each in typed if folded(each or "") not in sites}
    if not (sites and new):
        return
    unused = [repr(each) for each in new.values() if each]
    others = f"So far: {named(sorted(sites.values()))}." if names_others else "Check the spelling."
    yield Notice(
        f"No patient is at {named(unused)} yet." if unused else "No site is given.",
        f"A coordinator sees only their own site's. {others}",
        field="site",
    )


def _cohort_warnings(
    cohorts: Cohorts, decisions: Sequence[Decision], added: Sequence[Patient]
) -> Iterator[Notice]:
    stop = stopping_decision(decisions)

    def to_cohort(cohort: Cohort) -> Remedy:
        return Remedy(
            "If that is wrong, use {}.", Action("correct", Input("values", f"cohort={cohort}"))
        )

    def is_on_chosen_dose(patient: Patient) -> bool:
        return stop is not None and stop.decision == selecting(patient.arm)

    unmarked = [each for each in added if not each.cohort]
    if ids := [each.id for each in unmarked if cohorts.of(each) == "expansion"]:
        cause = f"Counted as expansion, for safety and in no comparison of the doses: {named(ids)}."
        yield Notice(cause, to_cohort("randomized"))
    kept = [p for p in unmarked if cohorts.of(p) == "randomized" and is_on_chosen_dose(p)]
    if stop and (ids := [p.id for p in kept]):
        yield Notice(
            f"Counted as randomized and not as expansion, as they are not known to have "
            f"enrolled after both the selection of {stop.day} and the last patient on any other "
            f"dose: {named(ids)}.",
            to_cohort("expansion"),
        )
    if ids := [p.id for p in added if p.cohort == "expansion" and not is_on_chosen_dose(p)]:
        yield Notice(
            f"Marked as expansion, though no standing decision selects their dose: {named(ids)}.",
            to_cohort("randomized"),
        )
