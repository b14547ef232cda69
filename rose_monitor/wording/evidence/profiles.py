"""One patient's record at a cut-off, as tables. Closed."""

from rose_monitor.analysis.evidence.profiles import Profile
from rose_monitor.patients.adverse import emergent
from rose_monitor.patients.kinds.milestone import MilestoneKind
from rose_monitor.patients.laboratory import against_range
from rose_monitor.patients.outcome import kind_read_by
from rose_monitor.patients.tumours import sums
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.wording.doses import arm_title
from rose_monitor.wording.evidence.listings import YES_OR_NO
from rose_monitor.wording.table import Row, Table

MILESTONES: dict[MilestoneKind, str] = {
    "first-dose": "First dose",
    "treatment-end": "End of treatment",
    "new-therapy": "New therapy",
    "death": "Death",
}
KEPT_LABS = "A report keeps each test's baseline, and the results that show a new grade or extreme."


def dose_received(profile: Profile) -> str:
    protocol, received = profile.protocol, profile.patient.dose_received
    titles: dict[str, str] = {arm: arm_title(protocol, arm) for arm in protocol.arms}
    return "None" if received == UNTREATED else titles[received]


def profile_facts(profile: Profile) -> dict[str, str | None]:
    patient = profile.patient
    return {
        "Why there is a profile": "; ".join(profile.grounds),
        "Dose received": dose_received(profile),
        "Site": patient.site,
        "Enrolled": str(patient.enrolled),
        **{
            name: ": ".join(filter(None, [_dated(profile, found.when), found.cause]))
            for kind, name in MILESTONES.items()
            if (found := patient.milestone(kind))
        },
        "Withdrew": _dated(profile, patient.withdrawal.when) if patient.withdrawal else None,
    }


def profile_tables(profile: Profile) -> list[Table]:
    tables = _events(profile), _doses(profile), _scans(profile), _labs(profile)
    return [each for each in tables if each.rows]


def _dated(profile: Profile, when: When | None) -> str:
    day = profile.day(when.day) if when and when.stated and not when.partial else None
    return f"{when} (day {day})" if day else str(when or "")


def _table(caption: str, header: Row, rows: list[Row], note: str = "") -> Table:
    return Table(caption, header, rows, note, len(header))


def _events(profile: Profile) -> Table:
    counted = emergent(profile.patient, profile.protocol)
    rows: list[Row] = [
        (
            each.term + " (not counted)" * (each not in counted),
            _dated(profile, each.onset),
            _dated(profile, each.end),
            ", ".join(map(str, each.course)),
            YES_OR_NO[each.serious],
            YES_OR_NO[each.related],
            each.action or "",
            each.outcome or "",
        )
        for each in sorted(profile.patient.adverse_events, key=lambda each: each.onset.day)
    ]
    header = "Event", "Onset", "End", "Grade", "Serious", "Related", "Dose action", "Outcome"
    return _table("Adverse events", header, rows, "A blank is not known.")


def _doses(profile: Profile) -> Table:
    rows: list[Row] = [
        (
            " ".join(filter(None, [each.amount, each.unit, each.frequency])),
            _dated(profile, each.start),
            "the cut-off or later" if each.outlasts_cutoff else _dated(profile, each.end),
        )
        for each in sorted(profile.patient.doses, key=lambda each: each.start.day)
    ]
    return _table("Doses", ("Dose", "From", "To"), rows)


def _scans(profile: Profile) -> Table:
    patient, endpoint = profile.patient, profile.protocol.endpoint
    found = [(each.when, each.value) for each in patient.assessed(kind_read_by(endpoint))]
    found += [
        (When(e.day, True), f"target lesions {e.millimetres:f} mm") for e in sums(patient, endpoint)
    ]
    by_day: dict[str, list[str]] = {}
    for when, words in sorted(found, key=lambda each: each[0].day):
        by_day.setdefault(_dated(profile, when), []).append(words)
    return _table("Scans", ("Date", "Result"), [(k, ", ".join(v)) for k, v in by_day.items()])


def _labs(profile: Profile) -> Table:
    rows: list[Row] = [
        (
            each.test,
            _dated(profile, each.when),
            f"{each.result} {each.unit or ''}".strip(),
            f"{each.lower_limit or '…'} to {each.upper_limit or '…'}",
            against_range(each) or "",
            "" if each.grade is None else str(each.grade),
        )
        for each in sorted(profile.patient.labs, key=lambda each: (each.test, each.when.day))
    ]
    header = "Test", "Date", "Result", "Range", "Against it", "Grade"
    return _table("Laboratory results", header, rows, KEPT_LABS)
