"""A look's result in words and tables, for the terminal and the closed report alike."""

from collections.abc import Sequence
from fractions import Fraction

from rose_monitor.analysis.model import Analysis, Variant
from rose_monitor.analysis.since import ChangedLook, HeldLook
from rose_monitor.analysis.toxicity import Recommendation
from rose_monitor.design.model import Pcs
from rose_monitor.grammar import count, named
from rose_monitor.protocol.model import Protocol
from rose_monitor.wording.design import SCENARIOS, missed_targets, pcs_cells, targets_row
from rose_monitor.wording.doses import arm_headings, dose
from rose_monitor.wording.figures import beside, boundary_text, chance, percent
from rose_monitor.wording.table import Table
from rose_monitor.wording.toxicity import too_toxic_sentences

CAVEAT = (
    "This is the design's recommendation. The choice of dose rests on all the evidence, including "
    "safety, tolerability and pharmacology. Selecting a dose is not a test of superiority."
)
UNADJUSTED = "Intervals are not adjusted for interim looks or selection."
RESULT_HEADER = "Low", "High", "Difference", "Boundary", "Result"
SHORT = {
    "continue": "Continue",
    "select-high": "Select high",
    "select-low": "Select low",
    "select-neither": "Select neither",
    "consider-high": "Consider high",
}


def action(protocol: Protocol, recommendation: Recommendation) -> str:
    both = f"{protocol.arms.low} and {protocol.arms.high}"
    return {
        "continue": f"continuing the trial with both doses, {both}",
        "select-high": f"{dose(protocol, 'high')} over {dose(protocol, 'low')}",
        "select-low": f"{dose(protocol, 'low')} over {dose(protocol, 'high')}",
        "select-neither": f"neither of the doses, {both}",
    }[recommendation]


def recommendation_sentence(look: HeldLook) -> str:
    analysis = look.analysis
    grounds = ""
    if analysis.overrun and analysis.overrun.kept == analysis.recommendation:
        grounds = f", as it did at interim {analysis.overrun.interim}"
        # At an interim, responses alone can select only the high dose.
        grounds += "" if analysis.recommendation == "select-high" else " on grounds of toxicity"
    elif analysis.overrun or analysis.recommendation != analysis.response_rule:
        grounds = ", on grounds of toxicity"
    return f"The design recommends {action(look.protocol, analysis.recommendation)}{grounds}."


def arms_table(look: HeldLook) -> Table:
    arms = look.analysis.low, look.analysis.high
    rows = [
        ("Responders / analysed", *(f"{arm.responders}/{arm.analysed}" for arm in arms)),
        ("Response rate", *(percent(arm.rate) for arm in arms)),
        (
            "95% interval (%)",
            *(" to ".join(f"{100 * e:.1f}" for e in arm.interval) for arm in arms),
        ),
        ("Planned for this look", *(str(arm.planned) for arm in arms)),
        ("Pending, not analysed", *(str(arm.pending) for arm in arms)),
    ]
    treated = look.analysis.toxicity.low, look.analysis.toxicity.high
    if any(arm.known for arm in treated):
        rows.append(
            ("Toxicities / known, as treated", *(f"{a.toxicities}/{a.known}" for a in treated))
        )
    header = ("", *arm_headings(look.protocol))
    return Table(f"{look.protocol.endpoint.name}, by arm as randomized", header, rows, UNADJUSTED)


def difference_text(result: Analysis | Variant) -> str:
    boundary = result.boundary if isinstance(result, Analysis) else result.look.decimal_boundary
    return beside(result.exact_difference, boundary)


def comparison_sentence(analysis: Analysis) -> str:
    if analysis.exact_difference == Fraction(analysis.boundary):
        relation = "exactly equals, and so is not above,"
    else:
        relation = "is above" if analysis.response_rule == "select-high" else "is not above"
    data = "Counting the overrun data, " if _has_overrun_data(analysis) else ""
    low, high = analysis.low, analysis.high
    return (
        f"{data}{high.responders} of {high.analysed} responded on the high dose, and "
        f"{low.responders} of {low.analysed} on the low. "
        f"The difference in response rates, high less low, is {difference_text(analysis)}. It "
        f"{relation} the boundary of {boundary_text(analysis.boundary)}."
    )


def settled_sentence(analysis: Analysis) -> str:
    pending = sum(each.role == "awaited" for each in analysis.members)
    sentence = "None of this look's patients is pending."
    if pending:
        could = "could not" if analysis.settled else "could"
        patients = count(pending, "pending patient")
        sentence = f"This look's {patients} {could} change the recommendation."
    if not analysis.toxicity_settled:
        unknown = sum(arm.treated - arm.known for arm in vars(analysis.toxicity).values())
        whose = f"The unknown toxicity of {count(unknown, 'patient')}"
        sentence += (
            f" {whose} could {'too' if not analysis.settled else 'change the recommendation'}."
        )
    return sentence


def cautions(look: HeldLook) -> list[str]:
    """What a reader must know before acting on the recommendation."""
    analysis, protocol = look.analysis, look.protocol
    notes = too_toxic_sentences(protocol, analysis.toxicity)
    if notes:
        notes.append(
            f"The response rule alone says: {SHORT[analysis.response_rule].lower()}. The PCS "
            "figures concern that rule alone."
        )
    if look.is_superseded:
        notes.append("This version of the look has been replaced by a later one.")
    if look.changed_patients:
        notes.append(
            f"The data behind this look have changed since it was held, for "
            f"{named(look.changed_patients)}. The figures are as they were frozen."
        )
    notes += _changed_earlier(look.changed_earlier)
    if (overrun := analysis.overrun) and overrun.has_later_data:
        verdict = "agree with it" if overrun.agrees else "do not agree with it"
        notes.append(
            f"Overrun: the trial had already selected at interim {overrun.interim} "
            f"({SHORT[overrun.kept].lower()}). The later data are support, and {verdict} "
            f"(on all the data, this look's rule says: {SHORT[overrun.later_data].lower()})."
        )
    notes += [
        f"Interim {number} was overridden: it recommended a selection, and the trial was continued."
        for number in analysis.overridden_interims
    ]
    if not analysis.meets_targets:
        missed = missed_targets(protocol.design.plan, analysis.attained)
        notes.append(f"The target PCS is not attained: it is {missed}.")
    if analysis.attained_if_locked:
        notes.append(_recalibration(look, analysis.attained_if_locked))
    return notes + _amendment_notes(look)


def pcs_table(look: HeldLook) -> Table:
    analysis, plan = look.analysis, look.protocol.design.plan
    attained = "Attained, approximately" if analysis.attained_is_approximate else "Attained"
    figures = {
        "Planned": analysis.planned_pcs,
        attained: analysis.attained,
        "Attained with the locked boundary": analysis.attained_if_locked,
        "Attained without the overridden interim": analysis.attained_without_overridden,
    }
    rows = [(name, *pcs_cells(plan, pcs)) for name, pcs in figures.items() if pcs]
    note = "Attained PCS takes the looks as they were held, and any later ones at planned sizes."
    if analysis.overrun:
        note = "Attained PCS is that of the interim at which the trial selected."
    caption = "Probability of correct selection (PCS), by the response rule alone"
    return Table(caption, ("", *SCENARIOS), [targets_row(plan), *rows], note)


def supporting_sentences(look: HeldLook) -> list[str]:
    analysis = look.analysis
    if analysis.overrun:
        sentences = []
    elif analysis.fewest_changes is None:
        sentences = ["No change of responses could turn the response rule at this look."]
    else:
        changes = count(analysis.fewest_changes, "changed response")
        sentences = [f"It would take {changes} to turn the response rule at this look."]
    if ending := analysis.ending_high:
        sentences.append(
            f"The chance of ending on the high dose is {chance(ending.if_low_is_right)} if the low "
            f"dose is right, {chance(ending.if_high_is_right)} if the high dose is right, and "
            f"{chance(ending.at_observed_rates)} at the observed rates."
        )
    if u_met := analysis.u_met:
        sentences.append(
            f"U-MET, which weighs response against toxicity, gives mean utilities of "
            f"{u_met.utility_low:.1f} (low, {count(u_met.n_low, 'patient')}) and "
            f"{u_met.utility_high:.1f} (high, {u_met.n_high}). Its verdict: "
            f"{SHORT[u_met.verdict].lower()}."
        )
    return sentences


def variants_table(look: HeldLook) -> Table | None:
    amended = [each.result for each in look.other_versions if each.result]
    others = [*look.analysis.other_policies, *amended]
    if not others:
        return None
    own = look.analysis.as_variant(f"protocol version {look.protocol_version}, as held")
    rows = [(f"With {each.under}", *result_cells(each)) for each in (own, *others)]
    note = "For another policy, earlier looks are taken as they were held." * bool(
        look.analysis.other_policies
    )
    if note and look.analysis.overrun:
        note = "For another policy, the result is that of this look's rule, with no selection kept."
    return Table("The result under other policies or versions", ("", *RESULT_HEADER), rows, note)


def result_cells(result: Variant) -> tuple[str, ...]:
    return (
        f"{result.responders_low}/{result.look.n_low}",
        f"{result.responders_high}/{result.look.n_high}",
        difference_text(result),
        boundary_text(result.look.decimal_boundary),
        SHORT[result.recommendation],
    )


def _has_overrun_data(analysis: Analysis) -> bool:
    return analysis.overrun is not None and analysis.overrun.has_later_data


def _changed_earlier(looks: Sequence[ChangedLook]) -> list[str]:
    notes, unaffected = [], []
    for look in looks:
        today = look.result_today.recommendation if look.result_today else None
        if today == look.recommended:
            unaffected.append(look.name)
        else:
            notes.append(
                f"The data behind the {look.name} have changed since it was held. It said: "
                f"{SHORT[look.recommended].lower()}. On today's data it would say: "
                f"{SHORT[today].lower() if today else 'nothing'}."
            )
    if unaffected:
        notes.append(f"Data have changed, but not the result, for the {', '.join(unaffected)}.")
    return notes


def _recalibration(look: HeldLook, if_locked: Pcs) -> str:
    analysis, plan = look.analysis, look.protocol.design.plan
    locked, applied = (" and ".join(pcs_cells(plan, pcs)) for pcs in (if_locked, analysis.attained))
    return (
        f"The boundary was recalibrated, as the protocol requires off plan, from the arm sizes "
        f"alone. The locked boundary, {boundary_text(analysis.locked_boundary)}, would attain PCS "
        f"{locked}; the applied one, {boundary_text(analysis.boundary)}, attains {applied}."
    )


def _amendment_notes(look: HeldLook) -> list[str]:
    if not look.other_versions:
        return []
    results = "; ".join(
        f"under version {each.version}, "
        + (SHORT[each.result.recommendation].lower() if each.result else "no result")
        for each in look.other_versions
    )
    return [
        f"The protocol was amended after a look had been held. This look is under version "
        f"{look.protocol_version} ({SHORT[look.analysis.recommendation].lower()}); {results}."
    ]
