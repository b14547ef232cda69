"""Commands that show what is in the record."""

from collections.abc import Sequence
from typing import Any

import rose_monitor as rose
from rose_monitor.cli import options
from rose_monitor.cli.output import decision_json, show
from rose_monitor.grammar import count, sentence_case
from rose_monitor.user_text import tidy
from rose_monitor.wording.table import Part, Table


@options.command("trials", "--db rose.db")
@options.as_json
@options.database
def trials(db: "rose.Database", as_json: bool) -> None:
    """List the trials in the database."""
    listed = rose.conduct.trials(db)
    rows: list[tuple[str, ...]] = [
        (each.trial, f"{each.enrolled} of {each.planned}", str(each.looks_held), each.title)
        for each in listed
    ]
    show(as_json, listed, [Table("", ("Trial", "Enrolled", "Looks", "Title"), rows, "", 4)])


@options.command("status", "ROSE-01")
@options.trial
@options.closed
@options.as_json
@options.database
def status(db: "rose.Database", trial: str, closed: bool, as_json: bool) -> None:
    """Show what is pending, and what is due next.

    It never compares responses: that takes a look.
    """
    from rose_monitor.analysis.status.standing import ClosedStatus
    from rose_monitor.cli.evidence_json import safety_json
    from rose_monitor.wording.evidence.safety import safety_line, summary_table
    from rose_monitor.wording.looks import status as text

    result = rose.conduct.status(db, trial, closed=closed)
    details = result.protocol.trial
    document: dict[str, Any] = {
        "trial": details.id,
        "planned": result.planned,
        "enrolled": result.enrolled,
        "pending": result.pending,
        "withdrawn": result.pooled.withdrawn,
        "due": result.due,
        "next_look": result.next_look,
        "longest_pending": result.longest_pending,
        "looks": result.looks,
        "updates": result.updates,
        "safety_reviews": result.reviews,
        "decisions": [decision_json(each) for each in result.decisions],
        "locked": result.is_locked,
        "unblinded": result.is_unblinded,
        "paused": result.is_paused,
        "closed_doses": result.closed_doses,
        "backfill": result.pooled.unrandomized["backfill"],
        "expansion": result.pooled.expansion,
        "awaiting_decision": result.awaiting_decision,
        "retractions": result.retractions,
    }
    parts: list[Part] = [
        f"{'CLOSED. ' * closed}{details.id}: {details.title}",
        *text.held_sentences(result),
        *text.standing_sentences(result),
        *text.retraction_sentences(result.retractions),
        text.pending_table(result),
    ]
    if isinstance(result, ClosedStatus):
        toxicity, cautions = text.unscheduled_toxicity(result)
        document |= {"warnings": cautions, "watch": result.watches, "alerts": result.alerts}
        parts += [
            safety_line(result.safety, result.toxicity, result.unrecorded),
            text.disposition_table(result),
            summary_table(result.protocol, result.safety, result.unrecorded),
            toxicity,
            *text.watch_tables(result),
            *cautions,
        ]
        document["safety"] = safety_json(result.safety)
        for arm, counts in result.arms.items():
            document[arm] = vars(counts) | {"toxicities": counts.toxicity.toxicities}
    show(as_json, document, parts)


@options.command("patients", "ROSE-01")
@options.trial
@options.closed
@options.as_json
@options.database
def patients(db: "rose.Database", trial: str, closed: bool, as_json: bool) -> None:
    """List a trial's patients."""
    listed = rose.conduct.patients(db, trial, closed=closed)
    heading = f"{'CLOSED. ' * closed}{trial} has {count(len(listed), 'patient')}."
    show(as_json, listed, [heading, _listing(listed)])


@options.command("export", "ROSE-01 -o patients.xlsx")
@options.trial
@options.output("A .csv, .xlsx or .json file.")
@options.force
@options.as_json
@options.database
def export(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Write the patients to a file. The file is closed."""
    result = rose.conduct.export(db, **arguments)
    show(as_json, result, [f"Wrote the closed data to {result.path}"], result.warnings)


@options.command("audit", "ROSE-01", "ROSE-01 --closed -o audit.xlsx")
@options.trial
@options.closed
@options.output("A .csv, .xlsx or .json file.", required=False)
@options.force
@options.as_json
@options.database
def audit(db: "rose.Database", as_json: bool, **arguments: Any) -> None:
    """Show the audit trail, or write it to a file."""
    from rose_monitor.wording.people import author_text

    entries = rose.conduct.audit(db, **arguments)
    if file := arguments["file"]:
        show(as_json, {"path": file, "entries": len(entries)}, [f"Wrote the audit trail to {file}"])
        return
    rows = [
        (
            str(e.sequence),
            e.time,
            author_text(e.user, e.authenticated),
            e.action,
            e.subject or "",
            _details(e.old, e.new, e.reason),
        )
        for e in entries
    ]
    header = "Entry", "Time (UTC)", "User", "Action", "Subject", "Details"
    show(as_json, entries, [Table("", header, [*rows], text_columns=len(header))])


def _details(old: object, new: object, reason: str | None) -> str:
    if old == new == reason:
        return _cell(new)
    labelled = {"was": old, "now" if old else "": new, "reason": reason and tidy(reason)}
    return "; ".join(f"{name} {_cell(value)}".strip() for name, value in labelled.items() if value)


def _listing(records: Sequence[object]) -> Table | None:
    if not records:
        return None
    header = tuple(sentence_case(name.replace("_", " ")) for name in vars(records[0]))
    rows = [tuple(map(_cell, vars(record).values())) for record in records]
    return Table("", header, rows, text_columns=len(header))


def _cell(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={_cell(item)}" for name, item in value.items() if item)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
