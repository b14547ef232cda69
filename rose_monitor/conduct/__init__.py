"""One function for each thing that a user does. Each stores all of its change, or none.

NumPy, SciPy, pydantic and the PDF libraries are imported inside the functions that need them, so
that entering an outcome stays quick. The names here are the documented ones; what only a page needs
is imported from its own module. Each function declares what a signed-in person needs for it.
"""

from rose_monitor.conduct.amending import amend
from rose_monitor.conduct.decisions import decide
from rose_monitor.conduct.demo import demo
from rose_monitor.conduct.enrollment import enroll, randomize
from rose_monitor.conduct.entry import adverse, correct, event, measure, outcome, withdraw
from rose_monitor.conduct.exporting import audit, export
from rose_monitor.conduct.importing import import_file
from rose_monitor.conduct.looks import analyze
from rose_monitor.conduct.monitoring import patients, status, trials
from rose_monitor.conduct.people import add_user, disable_user, grant, reset_user, revoke, users
from rose_monitor.conduct.registration import init, preview, register
from rose_monitor.conduct.reporting import report
from rose_monitor.conduct.retractions import retract
from rose_monitor.conduct.upkeep import backup, restore, upgrade
from rose_monitor.conduct.verification import verify

__all__ = [
    "add_user",
    "adverse",
    "amend",
    "analyze",
    "audit",
    "backup",
    "correct",
    "decide",
    "demo",
    "disable_user",
    "enroll",
    "event",
    "export",
    "grant",
    "import_file",
    "init",
    "measure",
    "outcome",
    "patients",
    "preview",
    "randomize",
    "register",
    "report",
    "reset_user",
    "restore",
    "retract",
    "revoke",
    "status",
    "trials",
    "upgrade",
    "users",
    "verify",
    "withdraw",
]
