"""The ways a trial left its plan, in a clinician's words.

Nothing here reads a response or a recommendation, so the open wording cannot give one away.
"""

from collections.abc import Iterator, Sequence

from rose_monitor.analysis.cohorts import (
    is_enrolled_after_closing,
    is_enrolled_after_selection,
    open_places,
)
from rose_monitor.analysis.evidence.measures import BASELINES_FROM_EDITION, with_late_baseline
from rose_monitor.analysis.looks.history import (
    Amendment,
    Decision,
    relabelling_sentence,
    sizes_wanted,
)
from rose_monitor.analysis.looks.model import Deviation, LookData
from rose_monitor.analysis.looks.population import Population
from rose_monitor.analysis.looks.readiness import skipped_interims
from rose_monitor.design.model import Sizes
from rose_monitor.grammar import count, joined, named
from rose_monitor.patients.kinds.measurement import out_of_range
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import awaits_confirmation
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED

OF_WHO_IS_PENDING = {"pending", "early", "under-size", "late", "over-size"}
"""The open kinds that follow from how many outcomes were in."""


def look_deviations(protocol: Protocol, data: LookData, people: Population) -> Iterator[Deviation]:
    """How this look differs from the one that was planned."""
    planned = sizes_wanted(protocol, data.interim, data.closed)
    yield from _size_deviations(protocol, data, people.sizes, planned)
    for number in skipped_interims(protocol, data):
        yield _open("skipped-interim", f"Planned interim {number} was skipped.")
    # Patients in follow-up are the normal state of an interim that is due.
    if not data.interim or any(people.shortfall(planned)):
        yield from _pending_deviations(protocol, data, people)
    for name in data.retracted:
        yield _open("retracted", f"An earlier {name} was held and then retracted.")
    if data.redo_reasons:
        yield _open("redone", f"The look was done again; this is version {data.version} of it.")
    if data.reason:
        yield Deviation("reason", f"Reason given for holding the look: {data.reason}", None)
    for reason in data.redo_reasons:
        yield Deviation("reason", f"Reason given for doing it again: {reason}", None)


def conduct_deviations(
    protocol: Protocol,
    patients: Sequence[Patient],
    decisions: Sequence[Decision],
    amendments: Sequence[Amendment],
) -> Iterator[Deviation]:
    """What has happened to the patients and the protocol, at a look or between looks."""
    randomized = [each for each in patients if each.is_randomized]
    taken, planned, where = open_places(protocol, randomized, decisions)
    if taken > planned:
        yield _open(
            "over-enrollment", f"{taken} patients were enrolled{where}, against {planned} planned."
        )
    groups = {
        ("withdrawal", "withdrew"): [p for p in patients if p.withdrawal],
        ("after-withdrawal", "had a response assessment after withdrawal, which is counted"): [
            p for p in patients if p.is_assessed_after_withdrawal
        ],
        ("untreated", "received no dose: counted in their arm for response, not for toxicity"): [
            p for p in patients if p.received == UNTREATED and not p.is_dosed_later
        ],
        (
            "not-yet-treated",
            "had their first dose after the cut-off: counted for response, not yet for toxicity",
        ): [p for p in patients if p.is_dosed_later],
        (
            "other-dose",
            "received another dose: counted in their arm for response, as treated for toxicity",
        ): [p for p in patients if p.dose_received not in (p.arm, UNTREATED)],
        ("after-selection", "joined the trial after a dose had been decided on"): [
            p for p in randomized if is_enrolled_after_selection(p, decisions)
        ],
        ("after-closing", "joined a dose after the board had closed it"): [
            p for p in randomized if is_enrolled_after_closing(p, decisions)
        ],
        ("expansion", "joined the chosen dose as expansion: counted for safety, never compared"): [
            p for p in patients if p.cohort == "expansion"
        ],
        ("backfill", "joined a dose as backfill: counted for safety, never compared"): [
            p for p in patients if p.cohort == "backfill"
        ],
        ("wrong-stratum", "had a stratum corrected after randomization, which stands as drawn"): [
            p for p in patients if not p.strata_as_randomized.items() <= p.true_strata.items()
        ],
    }
    for (kind, words), group in groups.items():
        if group:
            pooled = f"{count(len(group), 'patient')} {words}"
            yield Deviation(kind, f"{pooled} ({named([p.id for p in group])}).", f"{pooled}.")
    for amendment in amendments:
        timing = "after a look had been held" if amendment.after_a_look else "before any look"
        yield _open(
            "amendment",
            f"The protocol was amended to version {amendment.version} on {amendment.day}, "
            f"{timing}. Changed: {', '.join(amendment.changed)}.",
        )
        for change in amendment.relabelled:
            yield _open("relabelled", relabelling_sentence(change))


def measure_deviations(protocol: Protocol, data: LookData) -> Iterator[Deviation]:
    if data.edition < BASELINES_FROM_EDITION:
        return
    for measure in protocol.measures:
        if measure.role == "baseline" and (ids := with_late_baseline(measure, data.patients)):
            pooled = (
                f"{count(len(ids), 'patient')} had no value of “{measure.label}” known to be from "
                "the day of the first dose or before, so the earliest is taken as the baseline"
            )
            yield Deviation("late-baseline", f"{pooled} ({named(ids)}).", f"{pooled}.")
    for sentence in out_of_range(protocol, data.patients):
        yield Deviation("out-of-range", sentence, None)


def _size_deviations(
    protocol: Protocol, data: LookData, analysed: Sizes, wanted_of_each: Sizes
) -> Iterator[Deviation]:
    doses = zip(protocol.arms.values(), analysed, wanted_of_each, strict=True)
    labels, sizes, planned = zip(*(each for each in doses if each[2]), strict=True)
    if sizes == planned:
        return
    pairs = list(zip(sizes, planned, strict=True))
    if any(n < wanted for n, wanted in pairs):
        kind, words = "early", "The look was held early, with an arm short of its planned size"
        if not data.interim:
            kind, words = "under-size", "The trial ended with an arm short of its planned size"
    else:
        kind, words = "late", "The look was held late, with more patients than planned"
        if not data.interim:
            kind, words = "over-size", "The trial ended with more patients than planned"
    by_arm = joined(
        f"{n} analysed on {label} ({wanted} planned)"
        for label, (n, wanted) in zip(labels, pairs, strict=True)
    )
    yield Deviation(kind, f"{words}: {by_arm}.", "The look was not held at its planned sizes.")
    if any(n * sum(planned) != wanted * sum(sizes) for n, wanted in pairs):
        found, meant = (" to ".join(map(str, each)) for each in (sizes, planned))
        words = f"The arms are out of their planned proportion: {found}, against {meant}."
        yield Deviation("unequal-arms", words, None)


def _pending_deviations(
    protocol: Protocol, data: LookData, people: Population
) -> Iterator[Deviation]:
    pending = [each for each in people.members if each.role == "awaited"]
    if not pending:
        return
    pooled = (
        f"{count(len(pending), 'patient')} had an outcome pending, and so no part in the result"
    )
    yield Deviation("pending", f"{pooled} ({named([p.id for p in pending])}).", f"{pooled}.")
    endpoint, by_number = protocol.endpoint, {each.number: each for each in data.patients}
    unconfirmed = [e.id for e in pending if awaits_confirmation(by_number[e.number], endpoint)]
    if unconfirmed:
        words = f"Of those pending, {len(unconfirmed)} had a response that was not yet confirmed"
        yield Deviation("unconfirmed", f"{words} ({named(unconfirmed)}).", None)
    if immature := [
        each.id for each in pending if each.best_response and each.id not in unconfirmed
    ]:
        words = (
            f"Of those pending, {len(immature)} had been assessed with no response so far, but not "
            f"yet for the whole {protocol.endpoint.window_days}-day window ({named(immature)})."
        )
        yield Deviation("immature", words, None)


def _open(kind: str, text: str) -> Deviation:
    return Deviation(kind, text, text)
