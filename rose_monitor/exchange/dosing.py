"""Who was never treated. Counted as treated, they would pass for patients free of toxicity."""

from collections.abc import Iterator, Sequence

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import listed
from rose_monitor.exchange.fields import UNPLANNED
from rose_monitor.exchange.layout.selection import Selection
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.statement import FilePatient
from rose_monitor.protocol.vocabulary import NO, UNTREATED, YES

_SIGNS_OF_A_DOSE = ("treated", "received", "first_dose_date")


def heed_marks(said: FilePatient) -> bool:
    """Gives no dose to a patient who is marked as never treated. True if the file named one."""
    details, rows = said.details, said.detail_rows
    if details.get("untreated") == UNPLANNED and "received" not in details:
        raise EntryError(
            f"row {rows['untreated']} has an unplanned treatment, and no dose received.",
            "Fill in the dose that they count under for safety, or none.",
        )
    marks = (("treated", NO), ("untreated", YES), ("received", UNTREATED))
    mark = next((name for name, value in marks if details.get(name) == value), None)
    if mark is None:
        return False
    if details.get("treated") == YES:
        raise EntryError(
            f"row {rows['treated']} says that they were treated, and {mark} says otherwise.",
            "Mend whichever is wrong.",
        )
    named_a_dose: bool = details.get("received", UNTREATED) != UNTREATED
    details["received"], rows["received"] = UNTREATED, rows[mark]
    return named_a_dose


def dosing_doubts(
    selection: Selection,
    saids: Sequence[FilePatient],
    overruled: Sequence[str],
    stored: Sequence[Patient],
) -> Iterator[Notice]:
    """`overruled` are the patients for whom a mark outweighed a dose."""
    columns = selection.columns
    if overruled:
        yield Notice(
            f"Marked as never treated, and so taken to have received no dose, though "
            f"{columns['received']} names one: {listed(overruled)}.",
            "If they did receive it, mend the mark in the file.",
        )
    if "response_history" in columns:  # An export leaves blank a dose that is the arm's.
        return
    signs = [n for n in _SIGNS_OF_A_DOSE if n in columns and any(n in e.details for e in saids)]
    settled = {each.id for each in stored if each.received or each.day_of("first-dose")}
    blank = [
        e.id for e in saids if e.id not in settled and e.details.keys().isdisjoint(_SIGNS_OF_A_DOSE)
    ]
    if signs and blank:
        way = {
            "treated": Input("value", f"treated:={NO}"),
            "received": Input("value", f"received:={UNTREATED}"),
        }.get(signs[0], Action("correct", Input("values", f"received={UNTREATED}")))
        yield Notice(
            f"These patients have nothing in {listed(columns[name] for name in signs)}, and count "
            f"as treated with their arm's dose: {listed(blank)}.",
            Remedy("If they have had no dose, say so with {}.", way),
        )
