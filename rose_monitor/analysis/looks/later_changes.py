"""A frozen look, seen from today: what has changed since, and what other versions would say."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.looks.doubts import Doubts, doubts
from rose_monitor.analysis.looks.history import Decision, Relabelling
from rose_monitor.analysis.looks.model import (
    EDITION,
    Analysis,
    FollowUp,
    LookData,
    Variant,
    findings_after,
)
from rose_monitor.analysis.rules.findings import (
    Advice,
    Dropped,
    Finding,
    Recommendation,
    first_of_each,
)
from rose_monitor.arms import Arm
from rose_monitor.errors import LookError
from rose_monitor.notices import Notice
from rose_monitor.patients.adverse import with_missing_grades_at_worst
from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import covers
from rose_monitor.protocol.model import Endpoint, Protocol


@dataclass(frozen=True)
class OtherVersion:
    version: int
    result: Variant | None
    """None where that version cannot be applied to the look."""


@dataclass(frozen=True)
class ChangedLook:
    """An earlier look whose data have changed, and what it would say on today's."""

    name: str
    advice: Advice
    result_today: Variant | None

    @property
    def recommended(self) -> Recommendation:
        return self.advice.recommendation


@dataclass(frozen=True)
class RetractedLook:
    name: str
    interim: int | None
    cutoff: date
    retracted_on: date
    retracted_by: str
    reason: str
    results: dict[int, Variant]
    """By version."""

    @property
    def result(self) -> Variant:
        return self.results[max(self.results)]

    @property
    def recommendation(self) -> Recommendation:
        return self.result.recommendation


@dataclass(frozen=True)
class HeldLook:
    analysis: Analysis
    name: str
    protocol: Protocol
    protocol_version: int
    version: int
    is_superseded: bool
    newly_held: bool
    changed_patients: tuple[str, ...]
    changed_earlier: tuple[ChangedLook, ...]
    other_versions: tuple[OtherVersion, ...]
    is_retracted: bool
    earlier_advice: dict[int, Advice]
    """By version."""
    undecided_interim: int | None
    """The interim whose selection this look keeps, if no decision on it is recorded."""
    if_redone: Variant | None
    """Its result with today's decisions and edition of the rules, where that is another."""
    decision: Decision | None
    """The board's on this look or, failing that, a selection that it had already made."""
    retracted: tuple[RetractedLook, ...]
    retracted_decisions: tuple[Decision, ...]
    doses: dict[int, str]
    """By patient number, the dose of each one's arm as it was labelled at their enrollment."""
    relabelled: tuple[Relabelling, ...]
    earlier: tuple[Analysis, ...]
    inexactly_dated: tuple[str, ...]
    """The patients whose outcome rests on a partial or missing date."""
    unrecorded: Unrecorded
    concerns: tuple[Notice, ...]
    """About the records that it was held on."""
    is_followed_up: bool
    warnings: tuple[Notice, ...] = ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Each arm that is out and on what ground, with those of a selection that it keeps."""
        return findings_after([*self.earlier, self.analysis])

    @property
    def put_out(self) -> list[Finding]:
        """By this look, of the doses that were still in."""
        found = self.analysis
        before = (
            Dropped(findings_after(self.earlier), found.dropped.closed)
            if found.overrun
            else found.dropped
        )
        return [each for each in first_of_each(self.findings) if each.arm not in before]

    @property
    def open(self) -> list[Arm]:
        """The doses that are still in after it."""
        out = Dropped(self.findings, self.analysis.dropped.closed)
        return [arm for arm in self.protocol.arms if arm not in out]

    @property
    def earlier_versions(self) -> dict[int, Recommendation]:
        return {version: each.recommendation for version, each in self.earlier_advice.items()}

    @property
    def contrary_decision(self) -> Decision | None:
        if (made := self.decision) is None:
            return None
        advice, closed = self.analysis.advice, {*made.closes, *self.analysis.dropped.closed}
        closes_others = made.decision == "continue" and closed != set(advice.without)
        return made if made.decision != advice.recommendation or closes_others else None

    @property
    def neither_dose_is_active(self) -> bool:
        """Whether all the intervals lie wholly below the lowest rate that the design assumed."""
        assumed = self.protocol.design.plan.lowest_rate
        return all(e.interval[1] < assumed for e in self.analysis.arms.values() if e.interval)


@dataclass(frozen=True)
class HeldUpdate:
    follow_up: FollowUp
    name: str
    protocol: Protocol
    protocol_version: int
    version: int
    newly_held: bool
    recommendation: Recommendation
    """The final look's. An update makes none."""
    final_cutoff: date
    decision: Decision | None
    changed_patients: tuple[str, ...]
    unrecorded: Unrecorded
    concerns: tuple[Notice, ...]
    """About the records that it was held on."""
    is_followed_up: bool
    retracted: tuple[RetractedLook, ...]
    doses: dict[int, str]
    warnings: tuple[Notice, ...] = ()


def changed_since(data: LookData, patients: Sequence[Patient]) -> tuple[str, ...]:
    """The patients whose record at the look's cut-off is no longer what the look saw."""
    then = {patient.number: patient for patient in data.patients}
    now = {patient.number: patient for patient in as_a_look_keeps(patients, data.cutoff)}
    for patient in patients if data.edition < 3 else ():  # Those took each event whole.
        if patient.number in now and any(each.is_fatal for each in patient.adverse_events):
            events = tuple(e for e in patient.adverse_events if e.onset.day <= data.cutoff)
            now[patient.number] = replace(now[patient.number], adverse_events=events)
    return tuple(
        patient.id
        for number, patient in sorted((then | now).items())
        if then.get(number) != now.get(number)
    )


def result_under(protocol: Protocol, name: str, looks: Sequence[LookData]) -> Variant | None:
    """The last of these consecutive looks, had all of them been held under this protocol."""
    from rose_monitor.analysis.looks.analyzing import analyse

    earlier, result = looks[0].earlier, None
    for data in looks:
        result = None
        is_planned = (data.interim or 0) <= len(protocol.design.interims)
        if is_planned and covers(protocol.endpoint, data.patients):
            with suppress(LookError):
                result = analyse(
                    protocol, replace(data, earlier=earlier, reason=name), in_full=False
                )
                earlier = (*earlier, result)
    return result.as_variant(name) if result else None


def could_grades_decide(protocol: Protocol, data: LookData, held: Analysis) -> bool:
    """Whether the recommendation would be another, were every ungraded event of the worst grade."""
    graded = tuple(map(with_missing_grades_at_worst, data.patients))
    if protocol.event_rule is None or graded == data.patients:
        return False
    result = result_under(protocol, "the worst grades", [replace(data, patients=graded)])
    return result is not None and result.advice != held.advice


def doubts_of(protocol: Protocol, data: LookData, held: Analysis) -> Doubts:
    def other_advice(endpoint: Endpoint) -> Advice | None:
        result = result_under(replace(protocol, endpoint=endpoint), "the usual rule", [data])
        return result.advice if result and result.advice != held.advice else None

    return doubts(protocol.endpoint, data.patients_in_cohorts, other_advice)


def brought_up_to_date(
    data: LookData, decisions: Sequence[Decision], everyone: Sequence[Patient]
) -> LookData:
    return replace(data, decisions=tuple(decisions), edition=EDITION).knowing_of(everyone)


def if_redone(
    protocol: Protocol, data: LookData, held: Analysis, today: LookData
) -> Variant | None:
    """The look on its frozen data, brought up to date, if that changes its result."""
    name = "today's decisions and rules"
    is_same = (
        data.edition == EDITION
        and today.standing_selection == data.standing_selection
        and today.dropped == data.dropped
        and today.patients_in_cohorts == data.patients_in_cohorts
    )
    result = None if is_same else result_under(protocol, name, [today])
    return None if result == held.as_variant(name) else result
