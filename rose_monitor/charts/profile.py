"""One patient's doses, events, scans and labs, on one line of time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from rose_monitor.analysis.evidence.adverse_events import Events
from rose_monitor.analysis.evidence.profiles import Profile
from rose_monitor.analysis.evidence.safety import SEVERE
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import BLACK, INK, PALE, Canvas, Marker, Pen, shortened
from rose_monitor.patients.dosing import administered
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.laboratory import ABOVE, BELOW, NORMAL, against_range
from rose_monitor.patients.outcome import kind_read_by

ROW, BAR, LABELS, SIZE = 12.0, 3.2, 0.3, 7.5
DOSED, MILD, WORSE, SERIOUS = "Dosed", "Grade 1 or 2, or not known", "Grade 3 or more", "Serious"
BARS = {DOSED: "#74869a", MILD: PALE, WORSE: INK}
MARKS = {
    SERIOUS: Marker("diamond", "white", pen=Pen(BLACK, 0.9)),
    "Scan": Marker("square", "white", 2.2),
    NORMAL: Marker("circle", "white", 1.8),
    ABOVE: Marker("triangle", BLACK, 2.2),
    BELOW: Marker("circle", BLACK, 1.8),
}
NAMES = {NORMAL: "In range", ABOVE: "Above range", BELOW: "Below range"}
ENDINGS = {
    "treatment-end": ("End of treatment", Pen(BLACK, 0.7, (2, 2))),
    "death": ("Death", Pen(BLACK)),
}


@dataclass
class Lane:
    """Days are ordinals. Each bar and mark begins with its key in the legend."""

    bars: list[tuple[str, int, int]] = field(default_factory=list)
    marks: list[tuple[str, int]] = field(default_factory=list)


def profile_chart(profile: Profile, width: float, _height: float = 0) -> str:
    """Its height follows from its lanes. Undated records are not drawn."""
    lanes, start = _lanes(profile), (profile.start or profile.patient.enrolled.day).toordinal()
    endings = [
        (*ENDINGS[e.kind], e.when.day.toordinal())
        for e in profile.patient.milestones
        if e.kind in ENDINGS and e.when.stated
    ]
    days = [start, start + 7, *(day for *_, day in endings)]
    for lane in lanes.values():
        days += [day for _, day in lane.marks] + [day for bar in lane.bars for day in bar[1:]]
    ticks = axes.round_ticks(0, max(days) - start + 1, steps=int(width / 60))
    # What came long before treatment would squeeze the rest, so it is drawn from the edge.
    least = max(min(days) - start, -ticks.step)
    canvas, bottom = Canvas(width), ROW * len(lanes) + 4
    scale = axes.Scale(least, ticks[-1], LABELS * width, width - 10)

    def x(ordinal: int) -> float:
        return scale(max(least, ordinal - start))

    canvas.lines([[(scale(tick), 0), (scale(tick), bottom)] for tick in ticks], axes.GRID)
    axes.x_axis(canvas, scale, bottom, axes.labelled(ticks), "Days since the first dose")
    keys: dict[str, axes.Key] = {}
    for place, (name, lane) in enumerate(lanes.items()):
        y = ROW * (place + 0.6)
        canvas.text((0, y), shortened(name, scale.start - 6, SIZE), size=SIZE)
        for key, first, last in lane.bars:
            canvas.boxes(
                [((x(first), y - BAR), (max(x(last + 1), x(first) + 1), y + BAR))], BARS[key]
            )
            keys[key] = BARS[key]
        for key, day in lane.marks:
            canvas.marks([(x(day), y)], MARKS[key])
            keys[NAMES.get(key, key)] = MARKS[key]
    for name, pen, day in endings:
        canvas.lines([[(x(day), 0), (x(day), bottom)]], pen)
        keys[name] = pen
    return axes.legend(canvas, 0, bottom + axes.BELOW_AXIS, keys).svg()


def _lanes(profile: Profile) -> dict[str, Lane]:
    patient, protocol, lanes = profile.patient, profile.protocol, dict[str, Lane]()

    def lane(name: str) -> Lane:
        return lanes.setdefault(name, Lane())

    unit = next((e.unit for e in patient.doses if e.unit), protocol.dosing and protocol.dosing.unit)
    for amount, days in administered(patient, protocol.dosing, profile.cutoff)[1]:
        spans = [(days[0], days[-1])] if days.step == 1 else [(day, day) for day in days]
        lane(f"Dose {amount.normalize():f} {unit or ''}").bars += [(DOSED, *each) for each in spans]
    followed = Events(protocol, (), profile.cutoff).followed_until(patient)
    for event in sorted(patient.adverse_events, key=lambda each: each.onset.day):
        if event.onset.stated:
            lane(event.term).bars += _graded(event, followed)
            lane(event.term).marks += [(SERIOUS, event.onset.day.toordinal())] * bool(event.serious)
    for scan in patient.assessed(kind_read_by(protocol.endpoint)):
        if scan.when.stated:
            lane(f"Scan: {scan.value}").marks.append(("Scan", scan.when.day.toordinal()))
    placed = [(e, place) for e in patient.labs if e.when.stated and (place := against_range(e))]
    abnormal = {lab.test for lab, place in placed if place != NORMAL}
    for lab, place in placed:
        if lab.test in abnormal:
            lane(f"Lab: {lab.test}").marks.append((place, lab.when.day.toordinal()))
    return lanes


def _graded(event: AdverseEvent, followed: date) -> Iterator[tuple[str, int, int]]:
    """A bar for each grade that it had. One with no end runs while the patient was followed."""
    starts = [(each.since or event.onset).day for each in event.course]
    is_over = event.outcome in ("recovered", "sequelae")
    end = event.end.day if event.end else starts[-1] if is_over else max(followed, starts[-1])
    for grading, first, last in zip(event.course, starts, [*starts[1:], end], strict=True):
        yield WORSE if grading.grade >= SEVERE else MILD, first.toordinal(), last.toordinal()
