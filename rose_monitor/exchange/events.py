"""Rows that are adverse events. Those of one event are merged into the worst that they say."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, get_args

from rose_monitor.errors import EntryError
from rose_monitor.exchange.merging import ReadRow
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.adverse import EventReport, event_key
from rose_monitor.patients.model import DoseAction
from rose_monitor.patients.statement import FilePatient
from rose_monitor.patients.when import When


def merge_events(patient_id: str, rows: Sequence[ReadRow], undated: When) -> FilePatient:
    """Each row says something of an event. `undated` stands in for a blank onset."""
    by_event = defaultdict(list)
    for number, values in rows:
        if not (term := values.get("term") or values.get("reported_term")):
            raise EntryError(
                f"row {number} has an adverse event with no term.",
                Remedy(
                    "Fill it in. To leave such rows out, give {}.", Input("where", "COLUMN=VALUE")
                ),
            )
        onset = values.get("onset", undated)
        by_event[event_key(term, onset)].append(values | {"term": term, "onset": onset})
    return FilePatient(patient_id, rows[0][0], events=list(map(_worst, by_event.values())))


def _worst(rows: list[dict[str, Any]]) -> EventReport:
    def said(name: str) -> list[Any]:
        return [values[name] for values in rows if name in values]

    relations = {values.get("related") for values in rows}
    return EventReport(
        rows[0]["term"],
        rows[0]["onset"],
        grade=max(said("grade"), default=None),
        serious=max(said("serious"), default=None),
        # An unknown relation counts as related, and so outweighs a "no".
        related=next(each for each in (True, None, False) if each in relations),
        action=max(said("action"), key=get_args(DoseAction).index, default=None),
        body_system=next(iter(said("body_system")), None),
    )
