"""Whose read of a scan a record is. Sites see the investigator's, and never the central one's."""

from collections.abc import Sequence
from dataclasses import replace

from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.patients.kinds.details import Detail, Entry
from rose_monitor.protocol.model import Protocol, Reader
from rose_monitor.protocol.vocabulary import Vocabulary

INVESTIGATOR: Reader = "investigator"
CENTRAL: Reader = "central"
OF_CENTRAL = "central_"
"""Before the name of a field, for the same field in a central read."""
FIRST_CENTRAL_NUMBER = 1_000_001
"""Central reads are numbered apart, so that a site's entries neither meet nor count them."""
READERS = Vocabulary(
    "reader",
    {
        INVESTIGATOR: "inv, site, local, local investigator, investigator assessment".split(", "),
        CENTRAL: (
            "independent assessor, independent, independent review, independent central review, "
            "blinded independent central review, central review, central reader, bicr, icr, irc, "
            "birc, irf, adjudicator, adjudication committee"
        ).split(", "),
    },
)
READER = Detail(
    "reader",
    "Whose read it is",
    "word",
    "Needed if the protocol has two readers.",
    choices={INVESTIGATOR: "The investigator's", CENTRAL: "The central reader's"},
    words=READERS,
)


def other_than(reader: Reader) -> Reader:
    return INVESTIGATOR if reader == CENTRAL else CENTRAL


def reader_question(protocol: Protocol) -> Sequence[Detail]:
    return [replace(READER, hint="", is_needed=True)] if protocol.endpoint.reader else []


def reader_of(entry: Entry) -> Reader:
    """With one reader, that is taken to be the investigator."""
    reader: Reader | None = READER.read(entry.words.get("reader"))
    if reader not in READERS.values and entry.protocol.endpoint.reader:
        choices = Input("reader", INVESTIGATOR), Input("reader", CENTRAL)
        remedy = Remedy("Say whose read this is, with {} or {}.", *choices)
        raise EntryError("The protocol has two readers.", remedy)
    return CENTRAL if reader == CENTRAL else INVESTIGATOR


def no_second_reader() -> EntryError:
    return EntryError(
        "This protocol has one reader, so it keeps no central reads apart.",
        Remedy("To keep both readers', set endpoint.reader with {}.", Action("amend")),
        field="reader",
    )
