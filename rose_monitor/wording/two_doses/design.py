"""What a two-dose protocol sets out to do, in the sentences that other wording quotes."""

from rose_monitor.design.model import Plan
from rose_monitor.wording.figures import Units, number

BOUNDARY = "The high dose is selected if its response rate leads by more than the boundary."
IF_TOO_TOXIC = (
    "If the high dose is too toxic, the low dose is selected; if the low dose is, neither is."
)
DIFFERENCES = (
    "Differences are high dose less low, in percentage points, with confidence intervals (CI)."
)


def design_facts(plan: Plan, units: Units) -> dict[str, str]:
    return {
        "Design": f"Randomized optimal selection (ROSE), method {plan.method}, for a high-dose "
        f"response rate of {units.rate(plan.p_high)} and a gain worth having of "
        f"{units.gap(plan.delta)}",
        "Target probability": f"{number(plan.pcs_low)} of selecting the low dose when the rates "
        f"are equal, and {number(plan.pcs_high)} of selecting the high dose when it has that gain",
    }
