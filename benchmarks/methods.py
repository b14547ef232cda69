"""Prints the table in docs/reference/design.md: the methods on the paper's settings."""

from statistics import mean

from benchmarks.designs import for_setting
from rose_monitor.design.characteristics import exact_pcs, worst_in_range
from rose_monitor.design.model import Design
from rose_monitor.reference import reference_rows

METHODS_BY_LOOKS = {1: ("normal", "exact", "robust"), 2: ("normal", "exact", "exact-min", "robust")}
HEADER = (
    "Looks",
    "Method",
    "Mean patients",
    "Against `exact`",
    "Smaller, larger",
    "Met at `p_high`",
    "Met over the range",
    "Worst shortfall",
)


def table() -> str:
    rows: list[tuple[str, ...]] = [HEADER, ("---",) * len(HEADER)]
    for looks, methods in METHODS_BY_LOOKS.items():
        settings = [r for r in reference_rows("robust_designs.csv") if int(r["stages"]) == looks]
        designs = {method: [for_setting(row, method) for row in settings] for method in methods}
        rows += [
            (str(looks), f"`{method}`", *_figures(designs[method], designs["exact"]))
            for method in methods
        ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _figures(designs: list[Design], exact: list[Design]) -> tuple[str, ...]:
    changes = [ours.total / theirs.total - 1 for ours, theirs in zip(designs, exact, strict=True)]
    worst = [(each.plan, worst_in_range(each.plan, each.looks)) for each in designs]
    return (
        f"{mean(each.total for each in designs):.1f}",
        f"{mean(changes):+.1%}" if any(changes) else "",
        f"{sum(c < 0 for c in changes)}, {sum(c > 0 for c in changes)}" if any(changes) else "",
        str(sum(each.plan.is_met_by(exact_pcs(each.plan, each.looks)) for each in designs)),
        str(sum(plan.is_met_by(pcs) for plan, pcs in worst)),
        f"{max(0, *(-plan.margin(pcs) for plan, pcs in worst)):.3f}",
    )


if __name__ == "__main__":
    print(table())
