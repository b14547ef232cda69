"""The commonest adverse events, in a panel for each dose. Two doses stand back to back."""

from rose_monitor.analysis.evidence.safety import SEVERE_GRADES, Safety
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import INK, PALE, WIDTH, Canvas, shortened, text_width
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_heading
from rose_monitor.wording.figures import percent

MOST_CHARTED = 15
TOP, ROW, BAR, WIDEST_TERM, FIGURE_ROOM = 15.0, 12.5, 4.2, 170.0, 30.0


def events_chart(protocol: Protocol, safety: Safety) -> str:
    terms = safety.terms[:MOST_CHARTED]
    treated = {arm: max(1, safety.of(arm).treated) for arm in protocol.arms}
    most = max(100 * sum(e.of(arm)) / treated[arm] for e in terms for arm in protocol.arms)
    ticks = axes.round_ticks(0, most, steps=5 if len(protocol.arms) == 2 else 2)
    left = min(WIDEST_TERM, max(text_width(each.term) for each in terms)) + 4
    canvas, panel, bottom = (
        Canvas(),
        (WIDTH - left) / len(protocol.arms),
        TOP + ROW * len(terms) + 2,
    )
    rows = [(TOP + ROW * (place + 0.5), each) for place, each in enumerate(terms)]
    for y, each in rows:
        canvas.text((0, y), shortened(each.term, WIDEST_TERM))
    for place, arm in enumerate(protocol.arms):
        is_mirrored = (place, len(protocol.arms)) == (0, 2)
        side, outwards = (-1, "end") if is_mirrored else (1, "start")
        zero = left + panel * (place + is_mirrored)
        x = axes.Scale(0, ticks[-1], zero, zero + side * (panel - FIGURE_ROOM))
        heading = shortened(arm_heading(protocol, arm), panel - 8)
        canvas.text((zero + 5 * side, 6), heading, outwards, bold=True)
        axes.x_axis(canvas, x, bottom, axes.labelled(ticks[is_mirrored:], "%"))
        for colour, grades in ((PALE, slice(None)), (INK, SEVERE_GRADES)):
            shares = [(y, sum(e.of(arm)[grades]) / treated[arm]) for y, e in rows]
            bars = [((zero, y - BAR), (x(100 * share), y + BAR)) for y, share in shares if share]
            canvas.boxes(bars, colour)
            for y, share in shares if colour == PALE else ():
                canvas.text((x(100 * share) + 3 * side, y), percent(share), outwards, 7.5)
        canvas.lines([[(zero, TOP), (zero, bottom)]], axes.AXIS)
    unknown = ", or not known" * bool(safety.ungraded_events)
    keys = {f"Worst grade 1 or 2{unknown}": PALE, "Worst grade 3 or more": INK}
    return axes.legend(canvas, (left + WIDTH) / 2 - 108, bottom + 18, keys).svg()
