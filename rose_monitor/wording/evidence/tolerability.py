"""How much of each dose was taken, and for how long, as a table. Closed."""

from collections.abc import Iterator, Sequence
from statistics import median

from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.time_to_event import Curve
from rose_monitor.analysis.evidence.tolerability import Tolerability
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.arms import PerArm
from rose_monitor.grammar import count
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.evidence.safety import reportable
from rose_monitor.wording.figures import NO_DATA, out_of, percent, percent_range, share
from rose_monitor.wording.table import INDENT, Row, Table, heading_row, sentences

LANDMARKS, CHANGED_BY, POOR_INTENSITY = (30, 90, 180), 90, 0.8
METHODS = (
    "Treatment lasts from the first dose to the last, plus one interval between doses. A change of "
    "dose is a reduction or an interruption in the dosing records, whatever its cause. The chance "
    "of one is a Kaplan-Meier estimate, censored where dosing ends, so it supposes that treatment "
    "goes on. A patient is on the full dose on a day if their latest dose was at least the planned "
    "amount (without a plan, their first amount), and that day is in no interruption."
)


def tolerability_table(
    protocol: Protocol, found: PerArm[Tolerability], safety: Safety, gaps: Unrecorded
) -> Table:
    arms, width = found.values(), 1 + len(found)
    taken = [[each.exposure for each in own.treatments] for own in arms]
    intensities = [[e.intensity for e in own if e.intensity is not None] for own in taken]
    rows: list[Row] = [
        ("Patients with dosing recorded", *(str(len(own)) for own in taken)),
        ("Days of treatment, median (range)", *(spread([e.days for e in own]) for own in taken)),
        *(_intensity_rows(intensities) if protocol.dosing else ()),
        ("Interrupted", *(share(sum(bool(e.interruptions) for e in o), len(o)) for o in taken)),
        ("Reduced", *(share(sum(bool(e.reductions) for e in own), len(own)) for own in taken)),
    ]
    if "discontinued" in reportable(safety, gaps):
        stopped = (out_of(each.discontinued, each.treated) for each in safety.arms.values())
        rows.append(("Stopped for an adverse event, of all treated", *stopped))
    if any(each.first_changes for each in arms):
        rows += [
            heading_row("The first change of dose", width),
            (f"{INDENT}Its day, median (range)", *(spread(each.first_changes) for each in arms)),
            (
                f"{INDENT}Chance by day {CHANGED_BY} (95% CI)",
                *(_changed(e.unchanged) for e in arms),
            ),
        ]
    if days := [day for day in LANDMARKS if any(each.on_full_dose(day)[1] for each in arms)]:
        rows.append(heading_row("On the full dose, of those still on treatment", width))
        rows += [(f"{INDENT}Day {d}", *(out_of(*e.on_full_dose(d)) for e in arms)) for d in days]
    apart = sum(map(len, taken)) - sum(map(len, intensities))
    note = sentences(
        "Days of treatment run only to the cut-off for those who are still on it.",
        bool(protocol.dosing and apart)
        * f"Intensity leaves out {count(apart, 'patient')} dosed in another unit.",
        (not protocol.dosing) * "The protocol has no dosing plan, so there is no intensity.",
    )
    return Table("Dosing, by dose received", ("", *arm_headings(protocol)), rows, note)


def spread(days: Sequence[int]) -> str:
    return f"{median(days):g} ({min(days)} to {max(days)})" if days else "none"


def _intensity_rows(arms: Sequence[Sequence[float]]) -> Iterator[Row]:
    yield "Dose intensity, median", *(percent(median(own)) if own else NO_DATA for own in arms)
    short = (share(sum(each < POOR_INTENSITY for each in own), len(own)) for own in arms)
    yield f"{INDENT}Below {POOR_INTENSITY:.0%}", *short


def _changed(curve: Curve) -> str:
    step = next((each for each in reversed(curve.steps) if each.day <= CHANGED_BY), None)
    if not (curve.at_risk(CHANGED_BY) or (step and step.survival == 0)):
        return NO_DATA
    if not (step and step.interval):
        return percent(1 - step.survival if step else 0)
    ends = [1 - each for each in reversed(step.interval)]
    return f"{percent(1 - step.survival)} ({percent_range(ends)})"
