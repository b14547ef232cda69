"""How the doses' responses compare, and the figures that support the result, in words. Closed."""

from collections.abc import Iterator

from rose_monitor.analysis.looks.later_changes import HeldLook, HeldUpdate
from rose_monitor.analysis.looks.model import Analysis, FollowUp
from rose_monitor.analysis.rules import response
from rose_monitor.analysis.rules.applying import compared
from rose_monitor.analysis.rules.findings import first_of_each, selected_arm
from rose_monitor.arms import Arm
from rose_monitor.grammar import count, joined, sentence_case, the_doses
from rose_monitor.wording.design.summary import missed_targets
from rose_monitor.wording.figures import PERCENTAGES, beside, in_points, percent
from rose_monitor.wording.table import sentences
from rose_monitor.wording.two_doses import comparison as of_a_pair
from rose_monitor.wording.two_doses.responders import rule_in_responders

ONLY_FOR_A_PAIR = (
    "U-MET, and the chance of ending on the highest dose, are defined only for a trial of two "
    "doses, and so are left out."
)


def rule_paragraphs(look: HeldLook) -> tuple[str, str]:
    """The responses against the boundary, and then the same in responders."""
    found = look.analysis
    if len(found.arms) == 2:
        return of_a_pair.comparison_sentence(found), rule_in_responders(found, look.earlier)
    since = f"Interim {found.overrun.interim} made the selection." if found.overrun else None
    rule = (
        "A dose is out, with every dose below it, if a higher dose's response rate leads its own "
        f"by more than the boundary of {PERCENTAGES.boundary(found.boundary)}."
    )
    return (
        sentences(since, _responses(found), rule, *_not_compared(found)),
        sentences(*_lead_sentences(found)) or "There is no pair of doses left to compare.",
    )


def responses_sentence(update: HeldUpdate) -> str:
    found = update.follow_up
    if found.difference is None:
        return _responses(found)
    return of_a_pair.responses_sentence(found, found.difference)


def lead_text(analysis: Analysis, lead: response.Lead) -> str:
    """In percentage points."""
    return in_points(beside(lead.difference, analysis.boundary))


def supporting_sentences(look: HeldLook) -> list[str]:
    analysis, plan = look.analysis, look.protocol.design.plan
    is_pair = len(analysis.arms) == 2
    if analysis.overrun:
        found = []
    elif (changes := analysis.fewest_changes) is None:
        found = ["No other responses could have changed what the rule says at this look."]
    else:
        turn = "put the difference on the other side of the boundary"
        turn = turn if is_pair else "changed which doses the response rule puts out"
        found = [f"A different outcome in as few as {count(changes, 'patient')} could have {turn}."]
    if (adjusted := analysis.adjusted_rate) is not None:
        arm = selected_arm(analysis.recommendation)
        source = f" at interim {analysis.overrun.interim}" if analysis.overrun else ""
        found.append(
            f"A dose that is selected for its response rate tends to have been lucky. Adjusted for "
            f"that, the {arm} dose's rate{source} is {percent(adjusted)}. The adjustment removes "
            "only part of the bias, typically about half, so size the next trial with caution."
        )
    found += of_a_pair.supporting_sentences(look) if is_pair else [ONLY_FOR_A_PAIR]
    if not plan.is_met_by(analysis.planned_pcs):
        found.append(
            "The design, as it was locked, falls short of its own target: its probability of "
            f"correct selection is {missed_targets(plan, analysis.planned_pcs, PERCENTAGES)}. That "
            "is no fault of the trial's conduct."
        )
    return found


def _responses(found: Analysis | FollowUp) -> str:
    counts = {a: f"{e.responders} of {e.analysed}" for a, e in found.arms.items() if e.analysed}
    (lowest, first), *rest = counts.items()
    shares = [f"{first} had responded on the {lowest} dose", *(f"{e} on the {a}" for a, e in rest)]
    return f"By {found.cutoff}, {joined(shares)}."


def _not_compared(found: Analysis) -> Iterator[str]:
    if dropped := [arm for arm in found.arms if arm in found.dropped]:
        yield f"{sentence_case(the_doses(dropped))} had left the comparison before this look."
    for each in first_of_each(found.own_findings):
        if each.arm not in (*dropped, *found.compared):
            yield f"The {each.arm} dose is out on grounds of {each.ground}, and is not compared."
    if len(found.compared) > len(compared(found.counts, found.dropped.findings)):
        yield "The other rules leave no pair of doses, so what follows decides nothing."


def _lead_sentences(found: Analysis) -> Iterator[str]:
    among = found.compared
    out = [each.arm for each in response.findings(found.applied, found.responders, among)]
    for lead in response.leads(found.applied, found.responders, among):
        yield _lead_sentence(found, lead)
    if len(among) > 1:
        decides = among == compared(found.counts, found.dropped.findings) and not found.overrun
        yield _conclusion(out, "puts" if decides else "alone would put")
        if decides and not found.interim:
            yield "The final look selects the lowest dose that is left."


def _lead_sentence(found: Analysis, lead: response.Lead) -> str:
    if lead.difference <= 0:
        return f"No higher dose is ahead of the {lead.lower}."
    higher = found.arms[lead.higher]
    needed = f"it needed {count(lead.needed, 'responder')}, and had {higher.responders}"
    return (
        f"The {lead.higher} dose leads the {lead.lower} by {lead_text(found, lead)} points, which "
        f"is {'' if higher.responders >= lead.needed else 'not '}above the boundary: "
        f"{needed if lead.needed <= higher.analysed else 'no number of responders was enough'}."
    )


def _conclusion(out: list[Arm], puts: str) -> str:
    return f"So the response rule {puts} {the_doses(out) if out else 'no dose'} out."
