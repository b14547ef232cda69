"""Each dose's toxicities against the line that would stop it."""

from collections.abc import Sequence

from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import ARM_MARKERS, GREY, WIDTH, Canvas, Pen
from rose_monitor.protocol.model import ARMS, Arm, Protocol, Toxicity
from rose_monitor.wording.doses import arm_heading
from rose_monitor.wording.looks.toxicity import distinct_rules

LEFT, BOTTOM = 46.0, 112.0
STOPPING, TRAIL = (Pen(GREY), Pen(GREY, dashes="4 2.5")), Pen(width=0.8, dashes="1 2")


def toxicity_chart(protocol: Protocol, rule: Toxicity, looks: Sequence[ToxicityResult]) -> str:
    lines = {name: _stopping_line(rule, arm, looks) for name, arm in distinct_rules(rule).items()}
    seen = {
        arm: [(e.of(arm).known, e.of(arm).toxicities) for e in looks if e.of(arm).known]
        for arm in ARMS
    }
    points = [(1, 1), *seen["low"], *seen["high"], *(p for e in lines.values() for p in e.items())]
    sizes = axes.round_ticks(0, max(n for n, _ in points) + 0.5, steps=8)
    counts = axes.round_ticks(0, max(toxicities for _, toxicities in points), steps=5)
    x, y = axes.Scale(0, sizes[-1], LEFT, WIDTH - 20), axes.Scale(0, counts[-1], BOTTOM, 6)
    canvas, keys = Canvas(), dict[str, axes.Key]()
    axes.y_axis(canvas, x, y, axes.labelled(counts), "With the toxicity")
    axes.x_axis(canvas, x, BOTTOM, axes.labelled(sizes), "Patients whose toxicity is known")
    for (name, line), pen in zip(lines.items(), STOPPING, strict=False):
        # A tread for each known size. A gap between sizes is bridged by a slope.
        treads = [(x(n + side), y(stop)) for n, stop in line.items() for side in (-0.5, 0.5)]
        canvas.lines([treads] if treads else [], pen)
        keys[f"Stopping line for {name}: too toxic on or above it"] = pen
    for arm in reversed(ARMS):  # The smaller mark last, so that both show where they coincide.
        places = [(x(known), y(toxicities)) for known, toxicities in seen[arm]]
        canvas.lines([places] if len(places) > 1 else [], TRAIL)
        canvas.marks(places, ARM_MARKERS[arm])
    keys = {arm_heading(protocol, arm): ARM_MARKERS[arm] for arm in ARMS} | keys
    return canvas.svg(axes.legend(canvas, LEFT, BOTTOM + axes.BELOW_AXIS - 4, keys))


def _stopping_line(rule: Toxicity, arm: Arm, looks: Sequence[ToxicityResult]) -> dict[int, int]:
    """The locked counts, and past the planned size those that the looks themselves applied."""
    line = {n: stop for n, stop in enumerate(rule.rule(arm).counts, 1) if stop <= n}
    for found in (
        look.of(each) for look in looks for each in ARMS if rule.rule(each) == rule.rule(arm)
    ):
        if found.known > len(rule.rule(arm).counts) and found.stopping_count:
            line[found.known] = found.stopping_count
    return dict(sorted(line.items()))
