"""The commonest adverse events, with the doses back to back."""

from rose_monitor.analysis.evidence.safety import SEVERE, Safety
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import INK, PALE, WIDTH, Canvas, shortened, text_width
from rose_monitor.protocol.model import ARMS, Protocol
from rose_monitor.wording.doses import arm_heading
from rose_monitor.wording.figures import percent

MOST_CHARTED = 15
TOP, ROW, BAR, WIDEST_TERM, FIGURE_ROOM = 15.0, 12.5, 4.2, 170.0, 30.0


def events_chart(protocol: Protocol, safety: Safety) -> str:
    terms = safety.terms[:MOST_CHARTED]
    treated = {arm: max(1, safety.of(arm).treated) for arm in ARMS}
    ticks = axes.round_ticks(
        0, max(100 * sum(getattr(e, arm)) / treated[arm] for e in terms for arm in ARMS), steps=5
    )
    left = min(WIDEST_TERM, max(text_width(each.term) for each in terms)) + 4
    canvas, middle, bottom = Canvas(), (left + WIDTH) / 2, TOP + ROW * len(terms) + 2
    rows = [(TOP + ROW * (place + 0.5), each) for place, each in enumerate(terms)]
    for y, each in rows:
        canvas.text((0, y), shortened(each.term, WIDEST_TERM))
    for arm, side, outwards in zip(ARMS, (-1, 1), ("end", "start"), strict=True):
        x = axes.Scale(0, ticks[-1], middle, middle + side * (WIDTH - middle - FIGURE_ROOM))
        heading = shortened(arm_heading(protocol, arm), WIDTH - middle - 14)
        canvas.text((middle + 5 * side, 6), heading, outwards, bold=True)
        axes.x_axis(canvas, x, bottom, axes.labelled(ticks[side > 0 :], "%"))
        for colour, mildest in ((PALE, 1), (INK, SEVERE)):
            shares = [(y, sum(getattr(e, arm)[mildest - 1 :]) / treated[arm]) for y, e in rows]
            bars = [((middle, y - BAR), (x(100 * share), y + BAR)) for y, share in shares if share]
            canvas.boxes(bars, colour)
            for y, share in shares if mildest == 1 else ():
                canvas.text((x(100 * share) + 3 * side, y), percent(share), outwards, 7.5)
    canvas.lines([[(middle, TOP), (middle, bottom)]], axes.AXIS)
    keys = {"Worst grade 1 or 2": PALE, "Worst grade 3 or more": INK}
    return canvas.svg(axes.legend(canvas, middle - 108, bottom + 18, keys))
