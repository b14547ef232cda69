"""What a two-dose protocol sets out to do, in the sentences that other wording quotes."""

IF_TOO_TOXIC = (
    "If the high dose is too toxic, the low dose is selected; if the low dose is, neither is."
)
DIFFERENCES = (
    "Differences are high dose less low, in percentage points, with confidence intervals (CI)."
)
