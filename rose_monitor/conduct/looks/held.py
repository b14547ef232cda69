"""A frozen look, with all that has happened since that its reader should know."""

from dataclasses import replace
from math import inf

from rose_monitor.analysis.evidence.unrecorded import is_followed_up, unrecorded
from rose_monitor.analysis.looks.history import Decision, stopping_decision
from rose_monitor.analysis.looks.later_changes import (
    ChangedLook,
    HeldLook,
    OtherVersion,
    RetractedLook,
    brought_up_to_date,
    changed_since,
    could_grades_decide,
    doubts_of,
    if_redone,
    result_under,
)
from rose_monitor.analysis.looks.population import may_be_followed_or_not
from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.patients.outcome import rests_on_an_inexact_date
from rose_monitor.store.records.model import FrozenLook, ProtocolVersion, TrialRecord
from rose_monitor.wording.evidence.concerns import concerns
from rose_monitor.wording.looks.cautions import things_to_mend
from rose_monitor.wording.looks.doubts import doubt_notices


def seen_today(record: TrialRecord, look: FrozenLook) -> HeldLook:
    earlier = [e for e in record.looks_at(look.stamp.entry) if e.interim != look.interim]
    # The versions that matter are the one in force when a result was first seen, and all since.
    versions = record.versions[record.every_look_version[0].protocol_version - 1 :]
    protocol, kept = record.version(look.protocol_version).protocol, look.data.standing_selection
    today = brought_up_to_date(look.data, record.decisions, record.patients)
    held = HeldLook(
        analysis=look.analysis,
        name=record.name_of_look(look.interim),
        protocol=protocol,
        protocol_version=look.protocol_version,
        version=look.version,
        is_superseded=look != record.look(look.interim),
        newly_held=False,
        earlier=tuple(look.data.earlier),
        inexactly_dated=tuple(
            each.id
            for each in look.data.patients
            if rests_on_an_inexact_date(each, protocol.endpoint)
            or (look.interim and may_be_followed_or_not(protocol, each, look.cutoff))
        ),
        unrecorded=unrecorded(protocol, look.data.patients),
        concerns=(
            *concerns(
                protocol,
                look.data.patients,
                today=record.patients,
                could_grades_decide=could_grades_decide(protocol, look.data, look.analysis),
            ),
            *doubt_notices(doubts_of(protocol, look.data, look.analysis)),
        ),
        is_followed_up=is_followed_up(look.data.patients),
        changed_patients=changed_since(look.data, record.patients),
        changed_earlier=tuple(
            _changed_look(record, each)
            for each in earlier
            if changed_since(each.data, record.patients)
        ),
        other_versions=tuple(
            _under_version(each, earlier, look)
            for each in versions
            if each.version != look.protocol_version
        ),
        is_retracted=look.retraction is not None,
        earlier_advice={
            each.version: each.analysis.advice
            for each in record.every_look_version
            if each.interim == look.interim and each.stood_at(look.stamp.entry)
        },
        undecided_interim=kept.interim if kept and not record.decisions_on(kept.interim) else None,
        if_redone=if_redone(protocol, look.data, look.analysis, today),
        decision=None if look.retraction else _decision(record, look),
        retracted=retracted_looks(record),
        retracted_decisions=tuple(e.decision for e in record.recorded_decisions if e.retraction),
        doses={patient.number: record.dose_of(patient) for patient in look.data.patients},
        relabelled=tuple(
            change
            for each in record.amendments
            if each.version <= look.protocol_version
            for change in each.relabelled
        ),
    )
    return replace(held, warnings=tuple(things_to_mend(held)))


def retracted_looks(record: TrialRecord) -> tuple[RetractedLook, ...]:
    found = []
    for retraction in (each for each in record.retractions if each.kind == "look"):
        versions = [look for look in record.every_look_version if look.retraction == retraction]
        if not versions:  # An update, which recommended nothing.
            continue
        last, stamp = versions[-1], retraction.stamp
        name = record.name_of_look(last.interim)
        results = {each.version: each.analysis.as_variant(name) for each in versions}
        found.append(
            RetractedLook(
                name,
                last.interim,
                last.cutoff,
                retraction.day,
                stamp.user,
                stamp.reason or "",
                results,
            )
        )
    return tuple(found)


def _decision(record: TrialRecord, look: FrozenLook) -> Decision | None:
    if on_it := record.decisions_on(look.interim):
        return on_it[-1]
    return stopping_decision(
        [each for each in record.decisions if each.place[0] < (look.interim or inf)]
    )


def _changed_look(record: TrialRecord, look: FrozenLook) -> ChangedLook:
    today = replace(look.data, patients=as_a_look_keeps(record.patients, look.cutoff))
    today = today.knowing_of(record.patients)
    result = result_under(record.version(look.protocol_version).protocol, "today's data", [today])
    return ChangedLook(record.name_of_look(look.interim), look.analysis.advice, result)


def _under_version(
    version: ProtocolVersion, earlier: list[FrozenLook], look: FrozenLook
) -> OtherVersion:
    # Had this version stayed in force, it would have governed the looks that came after it too.
    looks = [*(each.data for each in earlier if each.protocol_version > version.version), look.data]
    name = f"protocol version {version.version}"
    return OtherVersion(version.version, result_under(version.protocol, name, looks))
