"""Adverse events and deaths in words and tables. Only the pooled ones are open."""

from collections.abc import Mapping, Sequence

from rose_monitor.analysis.evidence.safety import SEVERE_GRADES, PooledSafety, Safety, SafetyCounts
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.grammar import count
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.figures import share
from rose_monitor.wording.table import Table, sentences

LABELS = {
    "any": "Any adverse event",
    "grade_3_plus": "Grade 3 or worse event",
    "related_grade_3_plus": "Treatment-related grade 3 or worse event",
    "serious": "Serious adverse event",
    "interrupted": "Dose interrupted for an event",
    "reduced": "Dose reduced for an event",
    "discontinued": "Treatment stopped for an event",
    "deaths": "Death, from any cause",
}
DOSE_CHANGES = ("interrupted", "reduced", "discontinued")
GRADE_HEADER = ("Any grade", "1", "2", "3", "4", "5")
MOST_TERMS = 60


def has_safety_data(safety: Safety | PooledSafety) -> bool:
    left_out = safety.events_before_first_dose + safety.events_after_follow_up
    return bool(safety.terms or left_out or _deaths(safety))


def reportable(safety: Safety | PooledSafety, gaps: Unrecorded | None) -> list[str]:
    """The counts that mean something. Where nothing was recorded, none is not zero."""
    unsaid: set[str] = set()
    if not safety.terms:
        unsaid |= LABELS.keys() - {"deaths"} if _deaths(safety) else LABELS.keys()
    if gaps and gaps.seriousness == gaps.events:
        unsaid.add("serious")
    if gaps and gaps.action == gaps.events:
        unsaid |= set(DOSE_CHANGES)
    return [name for name in LABELS if name not in unsaid]


def safety_line(
    safety: Safety | None, toxicity: ToxicityResult, gaps: Unrecorded | None = None
) -> str:
    """`safety` is None in a look that was held before adverse events could be recorded."""
    found = []
    if not (safety and safety.terms) and any(each.known for each in toxicity.values()):
        shares = (f"{each.toxicities}/{each.known}" for each in toxicity.values())
        found.append(f"toxicity in {' against '.join(shares)}")
    words = {
        "grade_3_plus": "grade 3 or worse events",
        "serious": "serious events",
        "deaths": "death",
    }
    for name in reportable(safety, gaps) if safety else ():
        if safety and name in words:
            shares = (f"{getattr(each, name)}/{each.treated}" for each in safety.arms.values())
            found.append(f"{words[name]} in {' against '.join(shares)}")
    lacking = None
    if safety and not safety.terms:
        lacking = f"No adverse events{'' if _deaths(safety) else ' or deaths'} are recorded."
    if not found:
        return sentences("Safety: no toxicity is recorded.", lacking)
    lowest, *rest = toxicity
    order = " against ".join([f"{lowest} dose", *rest])
    return sentences(f"Safety, {order}: {'; '.join(found)}.", lacking)


def summary_table(
    protocol: Protocol, safety: Safety, gaps: Unrecorded | None = None
) -> Table | None:
    groups = dict(zip(arm_headings(protocol), safety.arms.values(), strict=True))
    return _summary("Safety, by dose received", safety, groups, gaps)


def pooled_summary_table(safety: PooledSafety, gaps: Unrecorded) -> Table | None:
    return _summary("Safety, the doses together", safety, {"All patients": safety.counts}, gaps)


def terms_table(protocol: Protocol, safety: Safety) -> Table | None:
    terms = {each.term: each.arms.in_order for each in safety.terms}
    treated = [each.treated for each in safety.arms.values()]
    return _terms("by dose received", terms, arm_headings(protocol), treated)


def pooled_terms_table(safety: PooledSafety) -> Table | None:
    terms = {term: (grades,) for term, grades in safety.terms.items()}
    return _terms("the doses together", terms, ["All patients"], [safety.counts.treated])


def _deaths(safety: Safety | PooledSafety) -> int:
    if isinstance(safety, PooledSafety):
        return safety.counts.deaths
    return sum(each.deaths for each in safety.arms.values())


def _summary(
    caption: str,
    safety: Safety | PooledSafety,
    groups: dict[str, SafetyCounts],
    gaps: Unrecorded | None,
) -> Table | None:
    if not has_safety_data(safety):
        return None
    rows = [("Patients treated", *(str(each.treated) for each in groups.values()))]
    rows += [
        (LABELS[name], *(share(getattr(each, name), each.treated) for each in groups.values()))
        for name in reportable(safety, gaps)
    ]
    return Table(caption, ("", *groups), rows, _what_is_missing(safety, gaps))


def _what_is_missing(safety: Safety | PooledSafety, gaps: Unrecorded | None) -> str:
    early = f"Events before any dose, which are left out: {safety.events_before_first_dose}."
    if late := safety.events_after_follow_up:
        early += f" Events after the end of safety follow-up, which are left out: {late}."
    if not safety.terms:
        span = "within safety follow-up" if late else "after a first dose"
        return sentences(f"No adverse events are recorded {span}.", early)
    unknown = "An event whose seriousness or dose action is not recorded counts in no such row."
    if gaps:
        lacking = {"Seriousness": gaps.seriousness, "The action on the dose": gaps.action}
        unknown = " ".join(
            f"{what} is not recorded for {events} of {count(gaps.events, 'event')}."
            for what, events in lacking.items()
            if events
        )
    return sentences(
        "Each row counts patients.",
        f"Events of unknown relation, which count as related: {safety.events_of_unknown_relation}.",
        bool(safety.ungraded_events)
        * f"Events with no grade, which count in no row by grade: {safety.ungraded_events}.",
        early,
        unknown,
    )


def _terms(
    scope: str,
    terms: Mapping[str, Sequence[Sequence[int]]],
    headings: Sequence[str],
    treated: Sequence[int],
) -> Table | None:
    # Six columns for each of three or four doses would be too wide for the page.
    is_compact = len(treated) > 2
    columns = ("Any grade", "1/2/3/4/5") if is_compact else GRADE_HEADER

    def by_grade(grades: Sequence[int]) -> list[str]:
        cells = list(map(str, grades[:5]))
        return ["/".join(cells)] if is_compact else cells

    rows = [
        (
            term,
            *(
                cell
                for grades, patients in zip(groups, treated, strict=True)
                for cell in (share(sum(grades), patients), *by_grade(grades))
            ),
        )
        for place, (term, groups) in enumerate(terms.items())
        if place < MOST_TERMS or any(sum(grades[SEVERE_GRADES]) for grades in groups)
    ]
    rarer = len(terms) - len(rows)
    note = sentences(
        "The commonest first. Grades 1 to 5 count each patient once, at their worst grade: 1 is "
        "mild, 2 moderate, 3 severe, 4 life-threatening and 5 fatal.",
        any(len(grades) > 5 for groups in terms.values() for grades in groups)
        * "A patient whose grade is not known counts only under Any grade.",
        bool(rarer) * f"Left out: {count(rarer, 'rarer term')}, with no event above grade 2.",
    )
    spans = [
        (f"{heading} ({patients} treated)", len(columns))
        for heading, patients in zip(headings, treated, strict=True)
    ]
    caption = f"Patients with each adverse event, at their worst grade, {scope}"
    header = ("Term", *columns * len(treated))
    return Table(caption, header, rows, note, spans=(("", 1), *spans)) if rows else None
