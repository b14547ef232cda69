"""Responses that a look's reader should question, in words. Closed."""

from collections.abc import Iterator

from rose_monitor.analysis.looks.doubts import Doubts, LeftOutKey
from rose_monitor.grammar import joined, named
from rose_monitor.notices import Notice
from rose_monitor.wording.design.methods import between_text
from rose_monitor.wording.looks.decisions import verb


def doubt_notices(doubts: Doubts) -> Iterator[Notice]:
    for each in doubts.left_out:
        sentence = f"The protocol does not set {each.key}. {_with_usual_value(each)}"
        if each.advice:
            sentence += f" The design would then {verb(*each.advice)}."
        yield Notice(sentence)
    if doubts.disease_after_cr:
        yield Notice(
            "A partial response or stable disease follows a complete response for "
            f"{named(doubts.disease_after_cr)}.",
            "Disease that returns is progression, so query those assessments.",
        )


def _with_usual_value(found: LeftOutKey) -> str:
    usual, patients = found.usual, named(found.patients)
    match found.key:
        case "progression":
            rule = f"{joined(usual.progression or ())} counted as progression"
            what = "the response or the time to progression"
        case "confirm_between":
            rule = f"a response were confirmed only with {between_text(usual)} in between"
            what = "the response or its duration"
        case "sd_days":
            rule = f"stable disease counted only from {usual.sd_days} days after enrollment"
            what = "the best response"
        case _:
            rule = f"an event after over {usual.max_gap_days} days unassessed were censored"
            what = "the time to progression or death"
    return f"If {rule}, {what} would differ for {patients}."
