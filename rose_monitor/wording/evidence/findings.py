"""The sentences that open the sections on exposure and safety. Closed, and with no inference."""

from collections.abc import Iterable, Sequence

from rose_monitor.analysis.evidence.deaths import SOON_DAYS, timing_of_death
from rose_monitor.analysis.evidence.labs import TRANSAMINASE_TIMES, Liver
from rose_monitor.analysis.evidence.safety import Safety
from rose_monitor.analysis.evidence.treatment import Dosing
from rose_monitor.analysis.evidence.unrecorded import Unrecorded
from rose_monitor.analysis.rules.toxicity import ToxicityResult
from rose_monitor.analysis.watching.counts import WatchCounts
from rose_monitor.arms import PerArm
from rose_monitor.grammar import count, joined
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import on_each_dose
from rose_monitor.wording.evidence.safety import reportable
from rose_monitor.wording.table import sentences


def by_dose(parts: Iterable[int], wholes: Iterable[int]) -> str:
    return on_each_dose(dict(PerArm(f"{x} of {n}" for x, n in zip(parts, wholes, strict=True))))


def exposure_finding(dosing: PerArm[Dosing]) -> str:
    arms = dosing.values()
    days = {arm: f"{e.median_days:g} days" for arm, e in dosing.items() if e.median_days}
    sizes = [each.patients for each in arms]
    interrupted = joined(f"{each.interrupted} of {each.patients}" for each in arms)
    return sentences(
        f"Treatment has lasted a median of {on_each_dose(days)}." if days else None,
        f"The dose was reduced for {by_dose((each.reduced for each in arms), sizes)}, and "
        f"interrupted for {interrupted}.",
    )


def safety_finding(safety: Safety, gaps: Unrecorded) -> str:
    if not safety.terms:
        return "No adverse event that counts is recorded."
    arms = safety.arms.values()
    severe = by_dose((each.grade_3_plus for each in arms), (each.treated for each in arms))
    serious = joined(f"{each.serious} of {each.treated}" for each in arms)
    return sentences(
        f"Patients with an event of grade 3 or worse numbered {severe}.",
        ("serious" in reportable(safety, gaps)) * f"Those with a serious event numbered {serious}.",
    )


def commonest_finding(safety: Safety) -> str | None:
    if not safety.terms:
        return None
    first, treated = safety.terms[0], (each.treated for each in safety.arms.values())
    had = by_dose(map(sum, first.arms.values()), treated)
    return f"The commonest event was {first.term}, in {had}."


def watch_findings(protocol: Protocol, watches: WatchCounts | None) -> list[str]:
    found = []
    for name, arms in (watches or {}).items():
        watch, counts = protocol.watch(name), arms.values()
        had = by_dose((each.patients for each in counts), (each.treated for each in counts))
        crossed = [f"the {arm} dose" for arm, each in arms.items() if each.crossed]
        state = f"At the cut-off, its boundary is reached on {joined(crossed or ['no dose'])}."
        found.append(sentences(f"{watch.plan.name}: {had}.", state if watch.lines else None))
    return found


def deaths_finding(protocol: Protocol, patients: Sequence[Patient]) -> str | None:
    arms = [[timing_of_death(p) for p in patients if p.dose_received == a] for a in protocol.arms]
    if not (died := sum(each is not None for own in arms for each in own)):
        return None
    early = (sum(each not in (None, "later") for each in own) for own in arms)
    return (
        f"{count(died, 'treated patient')} died. Deaths on treatment or within {SOON_DAYS} days of "
        f"its end numbered {by_dose(early, map(len, arms))}."
    )


def toxicity_finding(toxicity: ToxicityResult) -> str:
    arms = toxicity.values()
    had = by_dose((each.toxicities for each in arms), (each.known for each in arms))
    return f"Of the patients for whom it is known, those with the toxicity numbered {had}."


def liver_finding(liver: PerArm[Liver] | None) -> str | None:
    if not (liver and any(each.patients for each in liver.values())):
        return None
    arms = liver.values()
    raised = by_dose((each.transaminase_3x for each in arms), (each.patients for each in arms))
    return (
        f"ALT or AST reached {TRANSAMINASE_TIMES} times the upper limit in {raised}. Bilirubin "
        f"also reached twice its limit in {count(sum(each.both for each in arms), 'patient')}."
    )
