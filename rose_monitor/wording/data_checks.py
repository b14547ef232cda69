"""The data checks, in words."""

from rose_monitor.grammar import count
from rose_monitor.patients.data_checks import Check

TITLES: dict[Check, str] = {
    "serious-event": "Serious events with no outcome",
    "late-dose": "Doses after the end of treatment",
    "dose-change": "Dose changes that the dosing does not show",
    "response": "Responses at odds with the sizes",
    "overdue-scan": "Overdue scans",
}


def summary_sentence(new: int) -> str:
    if not new:
        return "The data checks find nothing new."
    return f"The data checks have {count(new, 'finding')} with no query yet."


def query_words(number: int | None, state: str) -> str:
    return f"Query {number} is {'open' if state == 'raised' else state}" if number else "None yet"
