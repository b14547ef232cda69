"""One function for each thing that a user does. Each stores all of its change, or none.

NumPy, SciPy, pydantic and the PDF libraries are imported inside the functions that need them, so
that entering an outcome stays quick. The names here are the documented ones; what only a page needs
is imported from its own module. Each function declares what a signed-in person needs for it.

As attributes of this package, `patients` and `demo` are the functions, and hide the modules of the
same names. Reach into those with `from rose_monitor.conduct.patients import entry`.
"""

from rose_monitor.conduct.closing.locking import lock, unblind, unlock
from rose_monitor.conduct.closing.package import package
from rose_monitor.conduct.demo import demo
from rose_monitor.conduct.imports.importing import import_file
from rose_monitor.conduct.imports.transfers import transfer
from rose_monitor.conduct.looks.decisions import decide
from rose_monitor.conduct.looks.holding import analyze
from rose_monitor.conduct.looks.retractions import retract
from rose_monitor.conduct.looks.status import patients, status, trials
from rose_monitor.conduct.mail.sending import notify
from rose_monitor.conduct.patients.checks import checks, query_finding
from rose_monitor.conduct.patients.enrollment import enroll, randomize
from rose_monitor.conduct.patients.entry import (
    adverse,
    correct,
    dose,
    event,
    lab,
    lesion,
    measure,
    outcome,
    tumour_size,
    withdraw,
)
from rose_monitor.conduct.patients.exporting import audit, export
from rose_monitor.conduct.people.accounts import (
    add_user,
    disable_user,
    grant,
    reset_user,
    revoke,
    set_user,
    users,
)
from rose_monitor.conduct.protocols.amending import amend
from rose_monitor.conduct.protocols.registration import init, preview, register
from rose_monitor.conduct.reports.writing import report
from rose_monitor.conduct.upkeep.backups import backup, restore, upgrade
from rose_monitor.conduct.upkeep.validation.validating import validate
from rose_monitor.conduct.upkeep.verification import verify

__all__ = [
    "add_user",
    "adverse",
    "amend",
    "analyze",
    "audit",
    "backup",
    "checks",
    "correct",
    "decide",
    "demo",
    "disable_user",
    "dose",
    "enroll",
    "event",
    "export",
    "grant",
    "import_file",
    "init",
    "lab",
    "lesion",
    "lock",
    "measure",
    "notify",
    "outcome",
    "package",
    "patients",
    "preview",
    "query_finding",
    "randomize",
    "register",
    "report",
    "reset_user",
    "restore",
    "retract",
    "revoke",
    "set_user",
    "status",
    "transfer",
    "trials",
    "tumour_size",
    "unblind",
    "unlock",
    "upgrade",
    "users",
    "validate",
    "verify",
    "withdraw",
]
