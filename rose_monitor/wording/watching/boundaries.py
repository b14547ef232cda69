"""The watches as they are locked. Open."""

from collections.abc import Iterator
from itertools import groupby

from rose_monitor.arms import Arm
from rose_monitor.grammar import count, joined
from rose_monitor.protocol.model import Protocol, Watch
from rose_monitor.protocol.stopping import alert_chances
from rose_monitor.wording.evidence.methods import event_rule_text
from rose_monitor.wording.figures import chance, number
from rose_monitor.wording.table import Part, Row, Table, paired_rows, sentences


def watch_parts(protocol: Protocol) -> list[Part]:
    parts: list[Part] = []
    for each in protocol.watches:
        parts += [watch_text(each), *_tables(each)]
    return parts


def watch_text(watch: Watch) -> str:
    plan = watch.plan
    since = f", from {count(plan.first, 'treated patient')} on" * (plan.first > 1)
    rule = "It is reported, and raises no alert."
    if plan.at:
        rule = (
            f"An alert is raised when {count(plan.at, 'patient')} on one dose have had one{since}."
        )
    elif plan.limit and plan.false_alarm:
        rule = (
            f"Each dose is watched patient by patient{since}, against a Pocock boundary (Ivanova, "
            f"Qaqish and Schell, 2005). If its true rate is {number(plan.limit)}, the chance of "
            f"any alert by its planned size is at most {number(plan.false_alarm)}."
        )
    return sentences(
        f"{plan.name} counts the treated patients who have had {event_rule_text(plan.events)}.",
        rule,
        "An alert pauses randomization until the board decides." * plan.pause,
    )


def _tables(watch: Watch) -> Iterator[Table]:
    if not (lines := watch.lines):
        return
    for line in dict.fromkeys(lines.values()) if watch.plan.limit else ():
        arms = [arm for arm in lines if lines[arm] == line]
        where = "any dose" if len(arms) == len(lines) else f"the {joined(arms, ' or ')} dose"
        rows = paired_rows(
            ("Treated", "Alert at"), list(_steps(watch, arms[0], len(line.counts))), 10
        )
        note = "By the patients treated so far. The same test goes on past the planned size."
        yield Table(
            f"The fewest patients that raise an alert of {watch.plan.name} on {where}",
            (),
            rows,
            note,
        )
    chances: list[Row] = [
        (number(e.true_rate), *map(chance, e.arms.values())) for e in alert_chances(watch)
    ]
    header = "True rate", *(f"{arm.capitalize()} dose" for arm in lines)
    yield Table(
        f"Exact chance of an alert of {watch.plan.name}, by the planned size", header, chances
    )


def _steps(watch: Watch, arm: Arm, planned: int) -> Iterator[tuple[str, str]]:
    for alert_at, sizes in groupby(range(1, planned + 1), key=lambda n: watch.alert_at(arm, n)):
        first, *rest = sizes
        yield f"{first}-{rest[-1]}" if rest else str(first), str(alert_at or "never")
