"""Rows of dosing that must not simply be added up: other drugs, doses not given, and repeats."""

from collections import defaultdict

from rose_monitor.exchange.cells import listed, match_key, rows_named
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.protocol.vocabulary import NO, YES_OR_NO, is_not_known
from rose_monitor.user_text import shortened


def sort_out_doses(selection: Selection, meanings: Meanings) -> None:
    if "amount" in selection.places:
        rows = [row for row in selection.rows if not meanings.is_passed_over(row.cells["patient"])]
        _zero_those_not_given(rows)
        _check_one_drug(selection, rows)
        _pass_over_repeats(selection, rows)


def _zero_those_not_given(rows: list[Row]) -> None:
    """Such a row may still carry the amount that was planned."""
    for row in rows:
        if match_key(row.cells.get("was_given", "")) in (NO, *YES_OR_NO[NO]):
            row.cells["amount"] = "0"


def _check_one_drug(selection: Selection, rows: list[Row]) -> None:
    """Arms may name the drug differently. Two names for one patient are a combination."""
    drugs = defaultdict[object, dict[str, str]](dict)
    for cells in (row.cells for row in rows if "drug" in row.cells):
        if not is_not_known(drug := str(cells["drug"])) and match_key(cells["amount"]) != "0":
            drugs[cells["patient"]][match_key(drug)] = drug
    several = next((own for own in drugs.values() if len(own) > 1), None)
    if several and len(selection.filter.wanted.get(selection.places["drug"], ())) < 2:
        column = shortened(selection.columns["drug"])
        remedy = Remedy(
            "Keep the one whose dose is being chosen, with {}. If they are one drug, name each.",
            Input("where", f"{column}=VALUE"),
        )
        cause = f"The rows are of several drugs: {column} has {listed(several.values())}."
        selection.problems.append(Notice(cause, remedy))


def _pass_over_repeats(selection: Selection, rows: list[Row]) -> None:
    """Two doses of a day differ in their time, if in nothing else."""
    distinct: dict[tuple[object, ...], Row] = {}
    repeated = {r.number for r in rows if distinct.setdefault(tuple(r.cells.values()), r) is not r}
    selection.rows = [row for row in selection.rows if row.number not in repeated]
    if repeated:
        selection.warnings.append(
            Notice(
                f"{rows_named(repeated)}: the same as an earlier row, and counted once.",
                "If they are further doses, give the times, or one row with the day's total.",
            )
        )
    starts = defaultdict(list)
    for row in distinct.values():
        starts[row.cells["patient"], row.cells["start"]].append(row.number)
    if parts := [number for each in starts.values() if len(each) > 1 for number in each]:
        selection.warnings.append(
            Notice(f"{rows_named(parts)}: doses with one start, which were added together.")
        )
