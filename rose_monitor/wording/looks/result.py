"""The result of a look or a follow-up update in words and tables, for every front end. Closed."""

from collections import Counter
from collections.abc import Collection, Sequence

from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate, RetractedLook
from rose_monitor.analysis.looks.model import Analysis, CohortResult, FollowUp, Variant
from rose_monitor.analysis.rules.findings import (
    Recommendation,
    beyond_response,
    first_of_each,
    selected_arm,
)
from rose_monitor.arms import Arm, PerArm
from rose_monitor.grammar import count, joined, sentence_case
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.doses import arm_headings, dose, doses
from rose_monitor.wording.figures import (
    NO_DATA,
    beside,
    boundary_points,
    in_points,
    percent,
    percent_range,
    points_range,
)
from rose_monitor.wording.looks.decisions import decision_sentence, short
from rose_monitor.wording.looks.toxicity import toxicity_name
from rose_monitor.wording.table import Table, sentences

CAVEAT = (
    "This is the design's recommendation. The choice of dose rests on all the evidence, including "
    "safety, tolerability and pharmacology. Selecting a dose is not a test of superiority."
)
UNADJUSTED = "Intervals are not adjusted for interim looks or selection."


def action(
    protocol: Protocol, recommendation: Recommendation, without: Collection[Arm] = ()
) -> str:
    arms, is_pair = protocol.arms, len(protocol.arms) == 2
    if chosen := selected_arm(recommendation):
        return f"{dose(protocol, chosen)} over {doses(protocol, (a for a in arms if a != chosen))}"
    labels = joined(arms.values())
    if without:
        return f"continuing the trial with {doses(protocol, (a for a in arms if a not in without))}"
    if recommendation == "continue":
        return f"continuing the trial with {'both' if is_pair else 'all the'} doses, {labels}"
    return f"{'neither' if is_pair else 'none'} of the doses, {labels}"


def recommendation_sentence(look: HeldLook) -> str:
    analysis, overrun = look.analysis, look.analysis.overrun
    why = []
    if overrun and overrun.kept == analysis.recommendation:
        why.append(f"as it did at interim {overrun.interim}")
    # Where this look's responses would have said the same, no other ground decided it.
    if analysis.recommendation == "continue" and look.put_out:
        each = (f"{dose(look.protocol, e.arm)} on grounds of {e.ground}" for e in look.put_out)
        why.append(f"and closing {joined(each)}")
    elif overrun or analysis.recommendation != analysis.response_rule:
        grounds = dict.fromkeys(e.ground for e in first_of_each(beyond_response(look.findings)))
        why += [f"on grounds of {joined(grounds)}"] if grounds else []
    advice = action(look.protocol, *analysis.advice)
    return f"The design recommends {advice}{', ' * bool(why)}{' '.join(why)}."


def headline(look: HeldLook) -> str:
    """Where the board decided otherwise than the design, its decision comes first."""
    made = look.contrary_decision
    recommendation = recommendation_sentence(look)
    return f"{decision_sentence(look.protocol, made)} {recommendation}" if made else recommendation


def arms_table(look: HeldLook | HeldUpdate) -> Table:
    result, protocol = result_of(look), look.protocol
    arms, treated = result.arms.values(), result.toxicity.values()
    rows = [
        ("Responders / analysed", *(f"{arm.responders}/{arm.analysed}" for arm in arms)),
        ("Response rate", *(NO_DATA if arm.rate is None else percent(arm.rate) for arm in arms)),
        (
            "95% confidence interval",
            *(percent_range(arm.interval) if arm.interval else NO_DATA for arm in arms),
        ),
    ]
    if isinstance(result, Analysis):
        closed = result.dropped.closed
        planned = (
            f"{e.planned}{', but closed' * (arm in closed)}" for arm, e in result.arms.items()
        )
        rows.append(("Planned for this look", *planned))
        if result.futility:
            stops = (each.stopping_count for each in result.futility.values())
            rows.append(
                (
                    "Futile if responders are at most",
                    *("none yet" if n is None else str(n) for n in stops),
                )
            )
    roles = Counter((each.role, each.arm) for each in result.members)
    rows.append(
        ("Outcome pending, not analysed", *(str(roles["awaited", arm]) for arm in result.arms))
    )
    if any(later := [roles["later", arm] for arm in result.arms]):
        rows.append(("Left for a later look", *map(str, later)))
    toxicity = None
    if any(arm.known for arm in treated):
        rows.append(("With toxicity / known", *(f"{a.toxicities}/{a.known}" for a in treated)))
        meant = f" ({toxicity_name(protocol)})" * (toxicity_name(protocol) != "Toxicity")
        toxicity = f"Toxicity{meant} is by the dose received."
    difference = None
    if interval := result.difference_interval:
        difference = f"The difference has a 95% interval of {points_range(interval)} points."
    note = sentences(difference, UNADJUSTED, toxicity)
    header = ("", *arm_headings(protocol))
    return Table(f"{protocol.endpoint.name}, by arm as randomized", header, rows, note)


def difference_text(result: Analysis | Variant) -> str:
    """In percentage points."""
    boundary = result.boundary if isinstance(result, Analysis) else result.look.decimal_boundary
    return in_points(beside(result.exact_difference, boundary))


def settled_sentence(analysis: Analysis) -> str:
    pending = sum(each.role == "awaited" for each in analysis.members)
    sentence = "None of this look's patients is pending."
    if pending:
        could = "could not" if analysis.settled else "could"
        patients = count(pending, "pending patient")
        sentence = f"This look's {patients} {could} change the recommendation."
    if not analysis.toxicity_settled:
        unknown = sum(arm.treated - arm.known for arm in analysis.toxicity.values())
        whose = f"The unknown toxicity of {count(unknown, 'patient')}"
        sentence += (
            f" {whose} could {'too' if not analysis.settled else 'change the recommendation'}."
        )
    return sentence


def result_of(look: HeldLook | HeldUpdate) -> Analysis | FollowUp:
    return look.analysis if isinstance(look, HeldLook) else look.follow_up


def cohort_sentences(look: HeldLook | HeldUpdate) -> list[str]:
    """For each dose's patients who were not randomized."""
    result = result_of(look)
    cohorts = {
        ("Backfill", "without being randomized"): (result.backfill or {}).values(),
        ("Expansion", "after it was chosen"): result.expansions,
    }
    return [
        f"{name}, in no comparison: {count(each.enrolled, 'more patient')} joined "
        f"{dose(look.protocol, each.arm)} {how}, and {_alone_and_pooled(each)}"
        for (name, how), results in cohorts.items()
        for each in results
        if each.enrolled
    ]


def _alone_and_pooled(found: CohortResult) -> str:
    if not (found.analysed and found.pooled_interval):
        return "none is analysed yet."
    return (
        f"{found.responders}/{found.analysed} of those analysed responded. With its randomized "
        f"patients that is {found.pooled_responders}/{found.pooled_analysed}, or "
        f"{percent(found.pooled_responders / found.pooled_analysed)} (95% interval "
        f"{percent_range(found.pooled_interval)})."
    )


def retracted_table(looks: Sequence[RetractedLook], *, with_counts: bool = True) -> Table | None:
    if not looks:
        return None
    arms = looks[0].result.responders
    rows = [
        (
            sentence_case(each.name) + (f", version {version}" if len(each.results) > 1 else ""),
            str(each.cutoff),
            f"{each.reason} ({each.retracted_by}, {each.retracted_on})",
            *(result_cells(result) if with_counts else [short(*result.advice)]),
        )
        for each in looks
        for version, result in each.results.items()
    ]
    results = result_header(arms) if with_counts else ["Result"]
    header = ("Look", "Cut-off", "Reason (by, on)", *results)
    return Table("Looks that were retracted", header, rows, result_note(arms) * with_counts, 3)


def variants_table(look: HeldLook) -> Table | None:
    amended = [each.result for each in look.other_versions if each.result]
    policies = [*look.analysis.other_policies]
    if look.analysis.followed and not look.protocol.followed_days:
        policies.append(look.analysis.followed)
    others = [*policies, *amended]
    if not others:
        return None
    own = look.analysis.as_variant(f"protocol version {look.protocol_version}, as held")
    rows = [(f"With {each.under}", *result_cells(each)) for each in (own, *others)]
    note = "For another policy, earlier looks are taken as they were held." * bool(policies)
    if note and look.analysis.overrun:
        note = "For another policy, the result is that of this look's rule, with no selection kept."
    caption = "The result under other analysis policies or protocol versions"
    return Table(
        caption,
        ("", *result_header(own.responders)),
        rows,
        sentences(result_note(own.responders), note),
    )


def result_header(arms: Collection[Arm]) -> tuple[str, ...]:
    return *map(str.capitalize, arms), *["Difference"] * (len(arms) == 2), "Boundary", "Result"


def result_note(arms: Collection[Arm]) -> str:
    measured = "Differences and boundaries" if len(arms) == 2 else "Boundaries"
    return f"{sentence_case(joined(arms))} are responders / analysed. {measured} are in points."


def responder_counts(result: Variant) -> PerArm[str]:
    counts = zip(result.responders.values(), result.look.sizes, strict=True)
    return PerArm(f"{responders}/{analysed}" for responders, analysed in counts)


def result_cells(result: Variant) -> tuple[str, ...]:
    return (
        *responder_counts(result).values(),
        *([difference_text(result)] if len(result.responders) == 2 else []),
        boundary_points(result.look.decimal_boundary),
        short(*result.advice),
    )


HEADLINE = "This update gives later follow-up. It applies no rule and makes no new recommendation."


def standing_sentence(update: HeldUpdate) -> str:
    """The board's decision, which is what stands, before the design's advice to it."""
    return sentences(
        decision_sentence(update.protocol, update.decision) if update.decision else None,
        f"At the final look, with cut-off {update.final_cutoff}, the design recommended "
        f"{action(update.protocol, update.recommendation)}.",
    )
