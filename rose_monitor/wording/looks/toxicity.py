"""The toxicity rule's findings, in words and tables."""

from collections.abc import Sequence

from rose_monitor.analysis.looks.population import Member
from rose_monitor.analysis.rules.toxicity import ToxicityResult, judge_toxicity, may_yet_be_toxic
from rose_monitor.grammar import count, joined, sentence_case
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings, dose
from rose_monitor.wording.figures import share
from rose_monitor.wording.table import Table


def findings_table(protocol: Protocol, result: ToxicityResult, caption: str) -> Table:
    arms = result.values()
    rows = [
        ("Treated", *(str(arm.treated) for arm in arms)),
        ("Toxicity known", *(str(arm.known) for arm in arms)),
        ("With the toxicity", *(share(arm.toxicities, arm.known) for arm in arms)),
    ]
    if protocol.toxicity:
        stops = [arm.stopping_count for arm in arms]
        rows += [
            (
                "Count that would stop the dose",
                *("none yet" if stop is None else str(stop) for stop in stops),
            ),
            ("At or past that count", *("yes" if arm.too_toxic else "no" for arm in arms)),
        ]
    return Table(caption, ("", *arm_headings(protocol)), rows)


def too_toxic_sentences(protocol: Protocol, result: ToxicityResult) -> list[str]:
    return [
        f"{sentence_case(dose(protocol, arm))} is too toxic: {found.toxicities} of {found.known} "
        f"patients had the toxicity, and the rule stops a dose at {found.stopping_count}."
        for arm, found in result.items()
        if found.too_toxic
    ]


def unscheduled_table(protocol: Protocol, result: ToxicityResult) -> Table:
    caption = f"{toxicity_name(protocol)}, by dose received"
    caption += " (unscheduled: the rule applies only at a look)" * bool(protocol.toxicity)
    return findings_table(protocol, result, caption)


def toxicity_cautions(protocol: Protocol, result: ToxicityResult) -> list[str]:
    """Outside a look: of toxicity that is little known, and of each arm past its stopping count."""
    past = [f"Unscheduled check. {each}" for each in too_toxic_sentences(protocol, result)]
    return [*scarce_toxicity(protocol, result), *past]


def toxicity_name(protocol: Protocol) -> str:
    return protocol.toxicity.plan.name if protocol.toxicity else "Toxicity"


def scarce_toxicity(protocol: Protocol, result: ToxicityResult) -> list[Notice]:
    """A file that lists only the patients with events leaves everyone else unknown, not well."""
    arms = result.values()
    known, treated = sum(arm.known for arm in arms), sum(arm.treated for arm in arms)
    is_scarce = any(2 * arm.known < arm.treated for arm in arms)
    is_only_yes = 0 < known == sum(arm.toxicities for arm in arms) < treated
    if protocol.event_rule or not (known or protocol.toxicity) or not (is_scarce or is_only_yes):
        return []
    counted = "The toxicity rule and rates count" if protocol.toxicity else "The rates count"
    effect = f"{counted} only those patients, and so may be far out."
    if not known:
        effect = "So the toxicity rule could not be applied."
    elif is_only_yes:
        effect = f"Each of them had it, as if only toxicities had been entered. {effect}"
    (lowest, first), *rest = result.items()
    shares = (
        f"{first.known} of {count(first.treated, 'patient')} treated with the {lowest} dose",
        *(f"{each.known} of {each.treated} with the {arm}" for arm, each in rest),
    )
    cause = f"Toxicity is known for only {joined(shares, ', and ')}. {effect}"
    remedy = Remedy("Enter it for every treated patient, yes or no, with {}.", Action("outcome"))
    return [Notice(cause, remedy)]


def diluted_toxicity(protocol: Protocol, members: Sequence[Member]) -> list[str]:
    """Where a dose passes only because patients who have barely begun count as free of toxicity."""
    followed = [
        m for m in members if not (m.outcome == "pending" and may_yet_be_toxic(protocol, m))
    ]
    if len(followed) == len(members):  # Judging an arm that outgrew its plan would load SciPy.
        return []
    everyone, without = judge_toxicity(protocol, members), judge_toxicity(protocol, followed)
    return [
        f"The {arm} dose passes the toxicity rule only because patients whose response is still "
        f"pending count as free of toxicity so far. Without them it has "
        f"{without.of(arm).toxicities} in {without.of(arm).known}, which would be too toxic."
        for arm in protocol.arms
        if without.of(arm).too_toxic and not everyone.of(arm).too_toxic
    ]
