"""The probabilities of correct selection that a look attained. Closed."""

from collections.abc import Iterator
from decimal import Decimal

from rose_monitor.analysis.looks.later_changes import HeldLook
from rose_monitor.design.model import Pcs
from rose_monitor.grammar import joined
from rose_monitor.wording.design.summary import (
    missed_targets,
    pcs_cells,
    range_text,
    scenario_headings,
    targets_row,
)
from rose_monitor.wording.figures import (
    PERCENTAGES,
)
from rose_monitor.wording.table import Table


def pcs_table(look: HeldLook) -> Table:
    analysis, plan = look.analysis, look.protocol.design.plan
    attained = "Attained, approximately" if analysis.attained_is_approximate else "Attained"
    figures = {
        "Planned": analysis.planned_pcs,
        attained: analysis.attained,
        f"Attained at worst, if the highest dose's rate is {range_text(plan, PERCENTAGES)}": (
            analysis.attained_in_range
        ),
        "Attained with the locked boundary": analysis.attained_if_locked,
        "Attained without the overridden interim": analysis.attained_without_overridden,
    }
    rows = [(name, *pcs_cells(plan, pcs)) for name, pcs in figures.items() if pcs]
    source = "takes the looks at the sizes that they had, and any later ones as planned"
    if analysis.overrun:
        source = "is that of the interim at which the trial selected"
    if any(arm in analysis.dropped for arm in analysis.arms):
        source += ", with a dose that is out at no less than its planned sizes"
    note = (
        "The correct selection is the lowest dose that has the full response rate. "
        f"The attained figure {source}. These say how often such a trial chooses well, and "
        "are not the chance that this recommendation is right."
    )
    caption = "Probability of correct selection, by the response rule alone"
    header = ("If the truth is", *scenario_headings(plan, PERCENTAGES))
    return Table(caption, header, [targets_row(plan), *rows], note)


def _lost_range_sentence(look: HeldLook) -> str | None:
    """Where a robust design keeps its targets at the assumed rate, and no longer over its range."""
    plan, worst = look.protocol.design.plan, look.analysis.attained_in_range
    if worst is None or plan.is_met_by(worst) or _missed_by_conduct(look):
        return None
    return (
        "Because the trial left its plan, the targets no longer hold for every "
        f"response rate of {range_text(plan, PERCENTAGES)} on the highest dose. At worst, the "
        f"probability of correct selection is {missed_targets(plan, worst, PERCENTAGES)}."
    )


def _missed_by_conduct(look: HeldLook) -> str:
    """Each target that is missed, and by more than the locked design missed it, as printed."""
    plan, attained = look.protocol.design.plan, look.analysis.attained
    printed = pcs_cells(plan, attained), pcs_cells(plan, look.analysis.planned_pcs)
    fallen = (
        pcs if Decimal(now) < Decimal(planned) else 1
        for pcs, now, planned in zip(attained.values(), *printed, strict=True)
    )
    return missed_targets(plan, Pcs(*fallen), PERCENTAGES)


def plan_cautions(look: HeldLook) -> Iterator[str]:
    analysis, plan = look.analysis, look.protocol.design.plan
    if missed := _missed_by_conduct(look):
        planned = joined(pcs_cells(plan, analysis.planned_pcs))
        yield (
            "Because the trial left its plan, the target probability of correct selection is not "
            f"attained: it is {missed}. On plan, the design gives {planned}."
        )
    if lost := _lost_range_sentence(look):
        yield lost
    if if_locked := analysis.attained_if_locked:
        locked, applied = (joined(pcs_cells(plan, pcs)) for pcs in (if_locked, analysis.attained))
        cause = (
            "An earlier look was off its planned sizes"
            if analysis.on_plan
            else "The arms are off their planned sizes"
        )
        aim = " It is set by the error that this interim may spend." * bool(analysis.interim)
        yield (
            f"{cause}, so the protocol has the boundary "
            f"recalibrated, from the sizes alone.{aim} The locked boundary, "
            f"{PERCENTAGES.boundary(analysis.locked_boundary)}, would give probabilities of "
            f"correct selection of {locked}; the applied one, "
            f"{PERCENTAGES.boundary(analysis.boundary)}, gives {applied}. The figures are "
            "for each dose being the correct choice, from the lowest up."
        )
