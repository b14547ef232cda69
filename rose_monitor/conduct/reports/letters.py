"""A decision as a letter for the sponsor to file."""

import hashlib

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.looks.decisions import events_since
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.reports.writing import report_bytes
from rose_monitor.conduct.transactions import verified
from rose_monitor.errors import NotFoundError
from rose_monitor.store.audit.ledger import open_event
from rose_monitor.store.database import Database


@needs(Permission.SEE_OPEN)
def letter(db: Database, trial: str, entry: int, form: str = "pdf") -> bytes:
    """The pdf or docx for the standing decision that this audit entry recorded. Open."""
    from rose_monitor.conduct.reports.views import provenance
    from rose_monitor.reports.letter import decision_letter

    record = verified(db, trial)
    made = next((each for each in record.standing_decisions if each.stamp.entry == entry), None)
    if made is None:
        raise NotFoundError("No such decision stands.")
    in_force = [each for each in record.versions if each.stamp.entry < entry][-1]
    look = None
    if made.look:
        look = f"{record.name_of_look(made.look.interim)}, at cut-off {made.look.cutoff}"
    signatures = [each.shown("this decision") for each in record.signatures if each.target == entry]
    source = provenance(db.user, record, in_force)
    since = events_since(made, record.every_look_version, record.decisions)
    document = decision_letter(in_force.protocol, made.decision, look, since, signatures, source)
    content, _ = report_bytes(document, form)
    with db.writing() as ledger:
        written = {"sha256": hashlib.sha256(content).hexdigest()}
        ledger.add(
            open_event(
                record.id, "report", f"letter of the decision of {made.decision.day}", written
            )
        )
    return content
