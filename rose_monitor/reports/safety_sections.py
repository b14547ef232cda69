"""Exposure and safety, for a look, an update, a review or the status. They read no response."""

from collections.abc import Iterator, Sequence

from rose_monitor.analysis.evidence.adverse_events import PERSISTENT_DAYS, Events
from rose_monitor.analysis.evidence.deaths import SOON_DAYS
from rose_monitor.analysis.evidence.labs import liver_peaks
from rose_monitor.analysis.evidence.model import Evidence
from rose_monitor.analysis.evidence.safety_evidence import SafetyEvidence
from rose_monitor.analysis.evidence.tolerability import tolerability
from rose_monitor.analysis.evidence.watched import path
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.charts.events import MOST_CHARTED, events_chart
from rose_monitor.charts.forest import forest_plot
from rose_monitor.charts.safety import FEWEST_DRAWN, full_dose_chart, liver_chart, watch_chart
from rose_monitor.charts.toxicity import toxicity_chart
from rose_monitor.patients.laboratory import courses
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import (
    Block,
    Figure,
    Forest,
    Paragraph,
    Section,
    Subheading,
    headed,
    prose,
)
from rose_monitor.reports.views import OpenView
from rose_monitor.wording.evidence import adverse_events as tables
from rose_monitor.wording.evidence import findings, further, listings
from rose_monitor.wording.evidence import safety as safety_text
from rose_monitor.wording.evidence import tolerability as dosing_text
from rose_monitor.wording.table import Table
from rose_monitor.wording.watching.alerts import matched_table

Found = Evidence | SafetyEvidence


def safety_sections(view: OpenView, found: Found, patients: Sequence[Patient]) -> list[Section]:
    protocol, safety = view.protocol, found.safety
    events = Events(protocol, patients, view.cutoff)
    blocks = [
        safety_text.summary_table(protocol, safety, view.unrecorded),
        tables.rates_table(events, safety, view.unrecorded),
        *_under(
            "Deaths",
            findings.deaths_finding(protocol, patients),
            tables.deaths_table(protocol, patients),
        ),
        *_under("Events of special interest", None, *_watches(protocol, found, patients)),
        *_under(
            "Adverse events",
            findings.commonest_finding(safety),
            *_event_blocks(events, found),
        ),
        *_under(
            "Laboratory results",
            findings.liver_finding(found.liver),
            *_liver(protocol, found, patients),
            tables.worsened_table(protocol, found.lab_shifts),
        ),
    ]
    lead = findings.safety_finding(safety, view.unrecorded)
    return [_exposure(view, found, patients), Section("Safety", blocks, lead=lead)]


def _under(heading: str, finding: str | None, *blocks: Block | None) -> list[Block | None]:
    return [Subheading(heading), prose(finding, "lead-in"), *blocks] if any(blocks) else []


def _exposure(view: OpenView, found: Found, patients: Sequence[Patient]) -> Section:
    heading, protocol = "Exposure and tolerability", view.protocol
    if not found.dosing:
        return Section(heading, [])
    kept_up = tolerability(protocol, patients, view.cutoff)
    chart = full_dose_chart(protocol, kept_up)
    caption = "Patients on their full dose, as a share of those still on treatment"
    note = f"A line ends when fewer than {FEWEST_DRAWN} patients are on treatment."
    return Section(
        heading,
        [
            dosing_text.tolerability_table(protocol, kept_up, found.safety, view.unrecorded),
            Figure(caption, chart, note) if chart else None,
        ],
        lead=findings.exposure_finding(found.dosing),
    )


def _event_blocks(events: Events, found: Found) -> Iterator[Block | None]:
    protocol, safety = events.protocol, found.safety
    if compared := tables.differences(protocol, safety):
        yield Forest(compared[0], *forest_plot(compared[1]))
    if safety.terms:
        which = (
            f"The {MOST_CHARTED} commonest adverse" if safety.terms[MOST_CHARTED:] else "Adverse"
        )
        caption = f"{which} events, as shares of the patients treated with each dose"
        yield Figure(caption, events_chart(protocol, safety))
    yield tables.classes_table(events, related=False)
    yield tables.classes_table(events, related=True)
    yield tables.persistent_table(events)


def _watches(
    protocol: Protocol, found: Found, patients: Sequence[Patient]
) -> Iterator[Block | None]:
    for name, counts in (found.watch or {}).items():
        watch = protocol.watch(name)
        yield Paragraph(findings.watch_findings(protocol, {name: counts})[0], "lead-in")
        yield tables.watch_table(protocol, watch, counts, patients)
        if watch.lines and any(each.patients for each in counts.values()):
            paths = {arm: path(protocol, watch, arm, patients) for arm in protocol.arms}
            yield Figure(
                f"{watch.plan.name} against its boundary",
                watch_chart(protocol, watch, paths),
                "Each mark is a patient's first onset, and the last is the cut-off. Alerts follow "
                "the counts as they are entered, so a late entry can leave a crossing with none.",
            )
    if found.watch:
        yield matched_table([each for each in found.terms_matched if each.watch])


def _liver(protocol: Protocol, found: Found, patients: Sequence[Patient]) -> list[Block | None]:
    if not (table := further.liver_table(protocol, found)):
        return []
    days = protocol.safety.follow_days
    peaks = {
        arm: liver_peaks([courses(each, days) for each in patients if each.dose_received == arm])
        for arm in protocol.arms
    }
    caption = "Each patient's peak liver tests (eDISH plot), on logarithmic axes"
    return [table, Figure(caption, liver_chart(protocol, peaks))]


def safety_listings(view: OpenView, found: Found, patients: Sequence[Patient]) -> Section:
    return Section(
        "Safety listings",
        [
            prose(listings.deaths_listing(patients)),
            prose(listings.serious_listing(view.protocol, patients)),
            safety_text.terms_table(view.protocol, found.safety),
            matched_table(
                [each for each in found.terms_matched if each.matched and not each.watch]
            ),
            further.shifts_table(view.protocol, found),
        ],
    )


def safety_methods(protocol: Protocol, found: Found) -> list[Paragraph]:
    persistent = (
        f"An event persists if it never passed grade 2, and lasted {PERSISTENT_DAYS} days or more "
        "after the first dose. One with no end and no outcome is taken to go on while the patient "
        "is followed for safety."
    )
    deaths = (
        "A death is on treatment unless it certainly came after a recorded end of treatment, and "
        f"is later only if it certainly came over {SOON_DAYS} days after."
    )
    return headed(
        {
            "Changes of dose": dosing_text.METHODS if found.dosing else None,
            "Persistent events": persistent if found.safety.terms else None,
            "Deaths": deaths * any(each.deaths for each in found.safety.arms.values()),
        }
    )


def toxicity_section(
    protocol: Protocol, counts: Table, so_far: Sequence[ToxicityResult]
) -> Section:
    """`so_far` ends with the result that `counts` shows."""
    rule, blocks = protocol.toxicity, list[Block | None]()
    is_known = any(each.known for each in so_far[-1].values())
    if is_known and rule:
        caption = "Toxicity against its stopping line" + ", at each look" * (len(so_far) > 1)
        blocks = [counts, Figure(caption, toxicity_chart(protocol, rule, so_far))]
    elif is_known:
        blocks = [
            counts,
            Paragraph("The protocol has no toxicity rule, so this decides nothing."),
        ]
    heading = "The toxicity rule" if rule else "Toxicity"
    return Section(heading, blocks, lead=findings.toxicity_finding(so_far[-1]))
