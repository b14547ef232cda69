"""What page one of the board's report says beside the recommendation. Closed."""

from collections.abc import Iterator, Sequence

from rose_monitor.analysis.evidence.flow import by_reason
from rose_monitor.analysis.evidence.since import LastSeen, harms
from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.analysis.watching.counts import watched_events
from rose_monitor.arms import PerArm
from rose_monitor.grammar import count
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings
from rose_monitor.wording.evidence import safety as safety_text
from rose_monitor.wording.evidence.durability import SURVIVAL, followed_curves, median_text
from rose_monitor.wording.figures import NO_DATA, out_of, percent, percent_range, points_range
from rose_monitor.wording.looks.result import UNADJUSTED, result_of
from rose_monitor.wording.looks.toxicity import toxicity_name
from rose_monitor.wording.table import INDENT, Row, Table, sentences

HARMS = ("grade_3_plus", "serious", "discontinued", "deaths")
MOST_CAUSES = 5
NOTE = "Activity is by arm as randomized, and safety by dose received."


def glance_table(held: HeldLook | HeldUpdate, patients: Sequence[Patient]) -> Table:
    header, note = ("", *arm_headings(held.protocol)), sentences(NOTE, UNADJUSTED)
    if interval := result_of(held).difference_interval:
        note = f"The difference has a 95% interval of {points_range(interval)} points. {note}"
    return Table("The doses at a glance", header, [*_benefits(held), *_risks(held, patients)], note)


def _benefits(held: HeldLook | HeldUpdate) -> Iterator[Row]:
    result = result_of(held)
    arms = result.arms.values()
    yield held.protocol.endpoint.name, *(f"{e.responders}/{e.analysed}" for e in arms)
    yield f"{INDENT}Rate", *(NO_DATA if e.rate is None else percent(e.rate) for e in arms)
    intervals = (percent_range(each.interval) if each.interval else NO_DATA for each in arms)
    yield f"{INDENT}95% confidence interval", *intervals
    if isinstance(result, Analysis) and result.futility:
        stops = (each.stopping_count for each in result.futility.values())
        yield (
            f"{INDENT}Futile if responders are at most",
            *("none yet" if n is None else str(n) for n in stops),
        )
    for role, label in (("awaited", "Outcome pending"), ("later", "Left for a later look")):
        left = [sum((e.role, e.arm) == (role, arm) for e in result.members) for arm in result.arms]
        if any(left):
            yield f"{INDENT}{label}, not analysed", *map(str, left)
    followed = followed_curves(result.evidence) if result.evidence else {}
    for kind, curves in followed.items() if held.is_followed_up else ():
        if kind != SURVIVAL:
            yield f"Median {kind.name.lower()}", *map(median_text, curves.values())


def _risks(held: HeldLook | HeldUpdate, patients: Sequence[Patient]) -> Iterator[Row]:
    protocol, result = held.protocol, result_of(held)
    if any(each.known for each in result.toxicity.values()):
        shares = (out_of(each.toxicities, each.known) for each in result.toxicity.values())
        yield toxicity_name(protocol), *shares
    if (evidence := result.evidence) is None:
        return
    arms = evidence.safety.arms.values()
    for name in safety_text.reportable(evidence.safety, held.unrecorded):
        if name in HARMS:
            yield safety_text.LABELS[name], *(out_of(getattr(e, name), e.treated) for e in arms)
    fatal = {
        (e.watch, e.received, e.patient)
        for e in watched_events(protocol, patients)
        if e.event.is_fatal
    }
    for name, counts in (evidence.watch or {}).items() if evidence.safety.terms else ():
        shares = (out_of(each.patients, each.treated) for each in counts.values())
        yield protocol.watch(name).plan.name, *shares
        died = [sum(each[:2] == (name, arm) for each in fatal) for arm in counts]
        if any(died):
            yield f"{INDENT}Fatal", *map(out_of, died, (e.treated for e in counts.values()))


def causes_sentence(protocol: Protocol, patients: Sequence[Patient]) -> str | None:
    """Fatal adverse events come first, however few, so that no commoner cause crowds them out."""
    dead = [
        [p for p in patients if p.dose_received == a and p.day_of("death")] for a in protocol.arms
    ]
    events = by_reason([term for p in own if (term := _fatal_term(p))] for own in dead)
    others = by_reason(
        [m.cause for p in own if not _fatal_term(p) and (m := p.milestone("death"))] for own in dead
    )
    return (
        sentences(
            _causes("Fatal adverse events", events),
            _causes(f"Causes of {'the other' if events else 'all the'} deaths", others),
        )
        or None
    )


def _fatal_term(patient: Patient) -> str | None:
    return " and ".join(sorted({e.term for e in patient.adverse_events if e.is_fatal})) or None


def _causes(heading: str, found: dict[str | None, PerArm[int]]) -> str | None:
    named = [
        f"{cause or 'not recorded'} ({', '.join(f'{arm} {n}' for arm, n in arms.items() if n)})"
        for cause, arms in found.items()
    ]
    rest = [f"{len(named) - MOST_CAUSES} more, in the listing"] * (len(named) > MOST_CAUSES)
    return f"{heading}: {'; '.join(named[:MOST_CAUSES] + rest)}." if named else None


def since_sentence(
    protocol: Protocol, last: LastSeen, result: Analysis | FollowUp, patients: Sequence[Patient]
) -> str:
    enrolled = len(patients) - len(last.patients)
    found = [f"{_more(enrolled, 'patient')} enrolled"] if enrolled else []
    if last.responders:
        now = PerArm(each.responders for each in result.arms.values())
        found += _moved(last.responders, now, "responder")
    before = harms(protocol, last.patients)
    kinds = {"deaths": ("death", ""), "serious": ("patient", " with a serious event")} | {
        f"watch.{e.plan.id}": ("patient", f" with {e.plan.name}") for e in protocol.watches
    }
    for key, counts in harms(protocol, patients).items():
        found += _moved(before[key], counts, *kinds[key])
    which = f"the released report of the {last.name}" if last.is_released else f"the {last.name}"
    changes = "; ".join(found) or "no change in enrollment, deaths or serious events"
    return f"Since {which}, with cut-off {last.cutoff}: {changes}."


def _moved(then: PerArm[int], now: PerArm[int], noun: str, kind: str = "") -> list[str]:
    """A correction can take a count down."""
    steps = {arm: now[arm] - then[arm] for arm in now if now[arm] != then[arm]}
    each = ", ".join(f"{arm} {step:+}".replace("-", "−") for arm, step in steps.items())
    return [f"{_more(sum(steps.values()), noun)}{kind} ({each})"] if steps else []


def _more(change: int, noun: str) -> str:
    return count(abs(change), f"{'more' if change >= 0 else 'fewer'} {noun}")
