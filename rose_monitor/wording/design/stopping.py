"""The toxicity and futility rules as they are locked, in words and tables."""

from collections.abc import Sequence
from itertools import groupby

from rose_monitor.arms import Arm
from rose_monitor.grammar import joined
from rose_monitor.protocol.model import Futility, Protocol, Toxicity
from rose_monitor.protocol.stopping import StoppingChance, futility_chances, stopping_chances
from rose_monitor.wording.figures import PROPORTIONS, Units, chance, number
from rose_monitor.wording.table import Part, Row, Table, paired_rows

BOP2 = "is judged at each look by the Bayesian optimal phase II (BOP2) rule"


def distinct_rules(rule: Toxicity | Futility) -> dict[str, Arm]:
    """The arms that share their counts, in words, each with one of those arms."""
    groups = {each: [a for a in rule.arms if rule.arms[a] == each] for each in rule.arms.values()}
    if len(groups) == 1:
        return {"either arm" if len(rule.arms) == 2 else "each arm": next(iter(rule.arms))}
    return {f"the {joined(arms, ' or ')} arm": arms[0] for arms in groups.values()}


def toxicity_text(toxicity: Toxicity, units: Units = PROPORTIONS) -> str:
    plan = toxicity.plan
    settings = _settings(toxicity, plan.acceptable, plan.pass_at_limit, "limit", units)
    effect = "A dose that is too toxic is out, with every higher dose."
    if len(toxicity.arms) == 2:
        effect = (
            "If the high dose is too toxic, the low dose is selected; if the low dose is, "
            "neither is."
        )
    return (
        f"{plan.name} {BOP2}, which finds a dose too toxic when its true rate is too likely to be "
        f"above {units.rate(plan.limit)}. {settings} {effect}"
    )


def futility_text(futility: Futility, units: Units = PROPORTIONS) -> str:
    plan = futility.plan
    return (
        f"Futility {BOP2}, which finds a dose futile when its true response rate is too likely to "
        f"be {units.rate(plan.floor)} or less. "
        f"{_settings(futility, plan.hoped, plan.pass_at_floor, 'floor', units)} A futile dose is "
        "out, and takes no other with it."
    )


def order_text(protocol: Protocol) -> str | None:
    """With two doses and no futility rule, the toxicity rule's own words say it all."""
    if not (protocol.futility or (protocol.toxicity and len(protocol.arms) > 2)):
        return None
    rules = {"toxicity": protocol.toxicity, "futility": protocol.futility}
    names = [name for name, rule in rules.items() if rule]
    return (
        f"Each look first judges {joined(names, ' and then ')}, and the response rule then "
        "compares the doses that are left. If only one is left, it is selected. If none is, the "
        "highest dose that was earlier put out by response alone is selected, unless it is now out "
        f"for {joined(names, ' or ')}. Failing that, no dose is selected. The probabilities of "
        "correct selection describe the response rule alone."
    )


def _settings(
    rule: Toxicity | Futility, good: float | None, passing: float | None, edge: str, units: Units
) -> str:
    settings = "; ".join(
        f"scale {number(rule.arms[arm].scale)} and power {number(rule.arms[arm].power)} for {name}"
        for name, arm in distinct_rules(rule).items()
    )
    if good is not None and passing is not None:
        settings += (
            f", calibrated to pass an arm most often at a rate of {units.rate(good)}, and with "
            f"probability at most {number(passing)} at the {edge}"
        )
    return f"The rule has {settings}."


def toxicity_parts(protocol: Protocol) -> list[Part]:
    if (toxicity := protocol.toxicity) is None:
        return []
    tables = []
    for name, arm in distinct_rules(toxicity).items():
        note = "By the number of the arm's patients whose toxicity is known."
        if 0 in toxicity.arms[arm].counts:
            note += " Beware: where the count is 0, a look stops the arm with no toxicity at all."
        rows = _count_rows(toxicity, arm, "Too toxic at")
        tables.append(Table(f"The fewest toxicities that stop {name}", (), rows, note))
    advice = "Small trials stop safe arms often: check the rates below the limit."
    chances = _chance_table("toxicity", "toxicity", stopping_chances(protocol), advice)
    return [toxicity_text(toxicity), *tables, chances]


def futility_parts(protocol: Protocol) -> list[Part]:
    if (futility := protocol.futility) is None:
        return []
    tables = []
    for name, arm in distinct_rules(futility).items():
        note = "By the number of the arm's patients who are analysed."
        if 0 in futility.arms[arm].counts:
            note += " Beware: where the two are equal, a look stops the arm whatever it shows."
        rows = _count_rows(futility, arm, "Futile up to")
        tables.append(Table(f"The most responders that are futile on {name}", (), rows, note))
    chances, expected = futility_chances(protocol), protocol.design.plan.p_high
    working = next(max(row.arms.values()) for row in chances if row.true_rate == expected)
    advice = (
        f"A dose with the expected response rate of {number(expected)} is stopped with a chance of "
        f"up to {chance(working)}."
    )
    return [
        futility_text(futility),
        *tables,
        _chance_table("futility", "response", chances, advice),
    ]


def _count_rows(rule: Toxicity | Futility, arm: Arm, label: str) -> list[Row]:
    sizes, pairs = range(1, len(rule.arms[arm].counts) + 1), []
    for stop, group in groupby(sizes, key=lambda n: rule.stopping_count(arm, n)):
        first, *rest = group
        span = f"{first}-{rest[-1]}" if rest else str(first)
        pairs.append((span, "never" if stop is None else str(stop)))
    return paired_rows(("Patients", label), pairs, 12 if len(sizes) < 100 else 8)


def _chance_table(ground: str, rate: str, chances: Sequence[StoppingChance], note: str) -> Table:
    return Table(
        f"Exact chance that an arm is stopped for {ground} at a planned look",
        (f"True {rate} rate", *(f"{arm.capitalize()} arm" for arm in chances[0].arms)),
        [(number(row.true_rate), *map(chance, row.arms.values())) for row in chances],
        note,
    )
