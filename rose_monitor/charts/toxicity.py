"""Each dose's toxicities against the line that would stop it."""

from collections.abc import Sequence
from itertools import chain

from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.arms import Arm
from rose_monitor.charts import axes
from rose_monitor.charts.canvas import GREY, Canvas, Pen
from rose_monitor.charts.doses import dose_styles
from rose_monitor.charts.plot import Plot
from rose_monitor.protocol.model import Protocol, Toxicity
from rose_monitor.wording.design.stopping import distinct_rules
from rose_monitor.wording.doses import arm_heading

STOPPING = [Pen(GREY, dashes=each) for each in ((), (4, 2.5), (7, 2, 1.5, 2), (1.5, 1.5))]
TRAIL = Pen(width=0.8, dashes=(1, 2))


def toxicity_chart(protocol: Protocol, rule: Toxicity, looks: Sequence[ToxicityResult]) -> str:
    lines = {name: _stopping_line(rule, arm, looks) for name, arm in distinct_rules(rule).items()}
    seen = {
        arm: [(e.of(arm).known, e.of(arm).toxicities) for e in looks if e.of(arm).known]
        for arm in protocol.arms
    }
    points = [(1, 1), *chain(*seen.values(), *(line.items() for line in lines.values()))]
    sizes = axes.labelled(axes.round_ticks(0, max(n for n, _ in points) + 0.5, steps=8))
    counts = axes.labelled(axes.round_ticks(0, max(count for _, count in points), steps=5))
    plot = Plot.on(
        Canvas(), (sizes, "Patients whose toxicity is known"), (counts, "With the toxicity")
    )
    markers = {arm: marker for arm, (_, marker) in dose_styles(protocol.arms).items()}
    plot.keys.update({arm_heading(protocol, arm): marker for arm, marker in markers.items()})
    for (name, line), pen in zip(lines.items(), STOPPING, strict=False):
        # A tread for each known size. A gap between sizes is bridged by a slope.
        treads = [(n + side, stop) for n, stop in line.items() for side in (-0.5, 0.5)]
        plot.line(treads, pen, f"Stopping line for {name}: too toxic on or above it")
    for arm in reversed(markers):  # The smaller marks last, so that they show where they coincide.
        plot.line(seen[arm], TRAIL)
        plot.marks(seen[arm], markers[arm])
    return plot.finished().svg()


def _stopping_line(rule: Toxicity, arm: Arm, looks: Sequence[ToxicityResult]) -> dict[int, int]:
    """The locked counts, and past the planned size those that the looks themselves applied."""
    line = {n: stop for n, stop in enumerate(rule.rule(arm).counts, 1) if stop <= n}
    for found in (
        look.of(each) for look in looks for each in rule.arms if rule.rule(each) == rule.rule(arm)
    ):
        if found.known > len(rule.rule(arm).counts) and found.stopping_count:
            line[found.known] = found.stopping_count
    return dict(sorted(line.items()))
