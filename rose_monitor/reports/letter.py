"""The sponsor's letter of a decision. Only open data reach this module."""

from collections.abc import Sequence

from rose_monitor.access.people import Signed
from rose_monitor.analysis.looks.history import Decision
from rose_monitor.protocol.model import Protocol
from rose_monitor.reports.document import Document, Items, Paragraph, Section, facts
from rose_monitor.reports.sections import checking_section
from rose_monitor.reports.views import Provenance
from rose_monitor.wording.looks.decisions import decision_sentence
from rose_monitor.wording.people import signatures_table, utc_text

SCOPE = (
    "This letter is for the sponsor's and the investigators' files. It has no results, and none "
    "of the board's reasons."
)


def decision_letter(
    protocol: Protocol,
    made: Decision,
    look: str | None,
    since: Sequence[str],
    signatures: Sequence[Signed],
    source: Provenance,
) -> Document:
    occasion = f"The decision was made on the {look}." if look else "No look had been held."
    where = ", on the doses that are open" * (len(protocol.arms) > 2)
    effect = {
        "continue": f"It allows randomization to go on{where}.",
        "pause": "Under it, no patient is to be randomized until the board decides to continue.",
    }.get(made.decision, "Under it, no more patients are to be randomized.")
    changes = (
        Items(made.changes.split("\n\n"), "The changes that the board asks for", "rule")
        if made.changes
        else None
    )
    unsigned = Paragraph(
        "This decision was recorded at the terminal, and has no electronic signature."
    )
    return Document(
        name="Decision of the monitoring board",
        trial=protocol.trial.id,
        title=protocol.trial.title,
        dateline=f"Meeting of {made.day}",
        closed=False,
        front=[
            Paragraph(decision_sentence(protocol, made), "headline"),
            Paragraph(f"{occasion} {effect}"),
            changes,
            Items(list(since), "Since then", "warnings") if since else None,
            Paragraph(SCOPE, "caveat"),
            facts(
                {
                    "Sponsor": protocol.trial.sponsor,
                    "Investigator": protocol.trial.investigator,
                    "Registry ID": protocol.trial.registry_id,
                }
            ),
        ],
        sections=[
            Section("Signatures", [signatures_table(signatures, utc_text) or unsigned]),
            checking_section(source, "Letter made"),
        ],
    )
