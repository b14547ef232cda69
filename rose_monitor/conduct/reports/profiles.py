"""The profiles that go with a kept report, from the data that its look or review froze. Closed."""

from rose_monitor.access.roles import Permission
from rose_monitor.analysis.evidence.profiles import Profile, profiles
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.reports.releases import one_release
from rose_monitor.conduct.transactions import log_closed_access, verified
from rose_monitor.errors import NotFoundError
from rose_monitor.store.database import Database
from rose_monitor.store.records.reading import load_watch_state


@needs(Permission.SEE_RELEASED)
def patient_profiles(
    db: Database, trial: str, entry: int, number: int | None = None
) -> list[Profile]:
    """All those of the report with this audit entry, or only the numbered patient's."""
    report, record = one_release(db, trial, entry), verified(db, trial)
    frozen = next((e for e in record.every_frozen if e.stamp.entry == report.look_entry), None)
    if frozen is None:
        raise NotFoundError("Only the report of a look, an update or a safety review has profiles.")
    with db.connected() as connection:
        alerts = load_watch_state(connection, record.id, frozen.stamp.entry).alerts
    protocol = record.version(frozen.protocol_version).protocol
    found = profiles(
        protocol, frozen.data.patients, frozen.cutoff, {(e.watch, e.arm) for e in alerts}
    )
    if number is not None and not (found := [e for e in found if e.patient.number == number]):
        raise NotFoundError("This report has no such profile.")
    # It must not say whose, or that there is any: that could tell of an alert.
    log_closed_access(db, record.id, "report", f"profiles of the report with entry {entry}")
    return found
