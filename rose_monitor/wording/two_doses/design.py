"""What a two-dose protocol sets out to do, in the sentences that other wording quotes."""

DIFFERENCES = (
    "Differences are high dose less low, in percentage points, with confidence intervals (CI)."
)
