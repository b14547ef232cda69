"""The response rule in words and in responders, so that a clinician can apply it by hand."""

from itertools import combinations, groupby, zip_longest

from rose_monitor.arms import NAMES
from rose_monitor.design.model import Design, Look, Plan
from rose_monitor.design.rule import winning_counts
from rose_monitor.grammar import count
from rose_monitor.wording.design.summary import look_label, sizes_text
from rose_monitor.wording.figures import boundary_text
from rose_monitor.wording.table import Part, Table, paired_rows

MOST_COUNTS_SHOWN = 300
MOST_LEADS_IN_A_SENTENCE = 3
COUNTS_IN_A_ROW = 15
AS_IN_THE_TABLE = "as many responders as its table asks for"


def boundary_sentence(plan: Plan) -> str:
    if plan.doses == 2:
        return "The high dose is selected if its response rate leads by more than the boundary."
    return (
        "A dose is out if a higher dose's response rate exceeds its own by more than the boundary, "
        "and it takes every lower dose with it."
    )


def rule_parts(design: Design) -> list[Part]:
    """With equal arms the sentence says it all, so only unequal ones get a table."""
    unequal = [place for place, look in enumerate(design.looks) if len(set(look.sizes)) > 1]
    return [*rule_sentences(design), *(responder_table(design, n) for n in unequal)]


def rule_sentences(design: Design) -> list[str]:
    is_pair = design.plan.doses == 2
    by_look = [
        f"{look_label(design, index)}: at {sizes_text(look)}, "
        f"{(_of_pair if is_pair else _of_many)(look, index == len(design.interims))}."
        for index, look in enumerate(design.looks)
    ]
    return by_look if is_pair else [boundary_sentence(design.plan), *by_look]


def _of_pair(look: Look, is_final: bool) -> str:
    otherwise = "select the low dose" if is_final else "continue"
    needed, boundary = winning_counts(look), boundary_text(look.decimal_boundary)
    if not needed:
        return f"no result can pass the boundary of {boundary}, so {otherwise}"
    return (
        f"select the high dose if it has at least {_responders_needed(look, needed)} (its response "
        f"rate exceeds the low dose's by more than {boundary}); otherwise {otherwise}"
    )


def _of_many(look: Look, is_final: bool) -> str:
    boundary, needed = boundary_text(look.decimal_boundary), winning_counts(look)
    if not needed:
        rule = f"no result can pass the boundary of {boundary}"
    else:
        is_equal = len(set(look.sizes)) == 1
        lead = count(needed[0], "more responder") if is_equal else AS_IN_THE_TABLE
        rule = f"the boundary is {boundary}, so a dose is out if a higher one has at least {lead}"
    if is_final:
        return f"{rule}. Select the lowest dose that is left"
    return (
        f"{rule}. If only one dose is left, select it; otherwise go on with the doses that are left"
    )


def _responders_needed(look: Look, needed: list[int]) -> str:
    if look.n_low == look.n_high:
        return count(needed[0], "more responder")
    by_lead = groupby(range(len(needed)), key=lambda on_low: needed[on_low] - on_low)
    runs = [(lead, list(counts)) for lead, counts in by_lead]
    if len(runs) > MOST_LEADS_IN_A_SENTENCE or min(lead for lead, _ in runs) < 1:
        return AS_IN_THE_TABLE
    (lead, counts), *others = runs
    first = f"{count(lead, 'more responder')} than the low dose when that has {_span(counts)}"
    return ", or ".join([first, *(f"{n} more when it has {_span(at)}" for n, at in others)])


def _span(counts: list[int]) -> str:
    return f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])


def responder_table(design: Design, index: int) -> Table | None:
    look = design.looks[index]
    if not winning_counts(look):
        return None
    setting = f"{look_label(design, index)}, {sizes_text(look)}"
    return (
        _pair_table(design.plan, look, setting)
        if design.plan.doses == 2
        else _many_table(look, setting)
    )


def _pair_table(plan: Plan, look: Look, setting: str) -> Table:
    pairs = [(str(low), str(high)) for low, high in enumerate(winning_counts(look))]
    note = "With more on the low dose than this shows, the high dose cannot be selected."
    if len(pairs) > MOST_COUNTS_SHOWN:
        likely = round(look.n_low * (plan.p_high - plan.delta / 2))
        first = max(0, min(likely - MOST_COUNTS_SHOWN // 2, len(pairs) - MOST_COUNTS_SHOWN))
        pairs = pairs[first : first + MOST_COUNTS_SHOWN]
        note = "The likeliest counts are shown. For others, compare the rates with the boundary."
    rows = paired_rows(("Low dose has", "High dose needs"), pairs, COUNTS_IN_A_ROW)
    return Table(f"{setting}: the fewest responders that select the high dose", (), rows, note)


def _many_table(look: Look, setting: str) -> Table:
    needs = {
        f"{higher.capitalize()} beats {lower}": winning_counts(look, a, b)
        for (a, lower), (b, higher) in combinations(enumerate(NAMES[len(look.sizes)]), 2)
    }
    by_count = enumerate(zip_longest(*needs.values(), fillvalue="never"))
    return Table(
        f"{setting}: the fewest responders with which a higher dose puts a lower one out",
        ("Lower dose has", *needs),
        [(str(has), *map(str, needed)) for has, needed in by_count],
        "For each pair of doses, find the row of the lower one's responders. With more than this "
        "shows, it cannot be beaten.",
    )
