"""PostgreSQL's errors, named for what they are."""

from rose_monitor.errors import StoreBusyError
from rose_monitor.notices import Action, Remedy
from rose_monitor.store.backends.failures import DAMAGED, FULL, READ_ONLY, REFUSED, Failure

UNREACHABLE = Failure("Cannot reach {name}: {cause}.", "Check the server, the URL and your login.")
_LOST = Failure(
    "The connection to {name} was lost ({cause}).",
    "Check the server and the network, and try again.",
)
# The server's own words would quote the value.
_BAD_VALUE = Failure("{name} refused a value ({condition}).", Remedy("Run {}.", Action("verify")))
_TIMED_OUT = Failure(
    "A timeout on the server ended the work in {name} ({cause}).",
    "Try again, or ask its administrator to allow your role longer.",
)

# By SQLSTATE, or by its class, which is its first two characters.
_FAILURES = {
    "08": _LOST,
    "22": _BAD_VALUE,
    "22P05": Failure(
        "{name} has the encoding {encoding}, which cannot hold some of this text.",
        Remedy(
            "Use a database created with ENCODING 'UTF8'. {} and {} move trials to one.",
            Action("backup"),
            Action("restore"),
        ),
    ),
    "23": _BAD_VALUE,
    "25006": READ_ONLY,
    "25P03": _TIMED_OUT,
    "25P04": _TIMED_OUT,
    "3F000": Failure(
        "Your search_path names no schema of {name} that exists and that your role may use.",
        "Correct the search_path, or ask the schema's owner for USAGE and CREATE on it.",
    ),
    "40P01": Failure(
        "Another program's locks on {name} made a deadlock.", "Try again.", StoreBusyError
    ),
    "42501": Failure("Your role lacks a permission on {name} ({cause}).", "Ask its owner for it."),
    "53100": FULL,
    "55P03": Failure(
        "Another program kept {name} locked until the lock timeout ran out.",
        "Let it finish and try again. If the wait was too short, check your role's lock_timeout.",
        StoreBusyError,
    ),
    "57": _LOST,
    "57014": Failure(
        "The server cancelled a statement in {name} ({cause}).",
        "Try again. After a timeout, ask its administrator for a longer statement_timeout.",
    ),
    "57P05": _TIMED_OUT,
    "XX001": DAMAGED,
}


def failure_for(error: BaseException | None) -> Failure:
    from psycopg import DataError

    # With no state, the error is the driver's: it could not send a value, or reach the server.
    state = getattr(error, "sqlstate", None) or ("22" if isinstance(error, DataError) else "08")
    return _FAILURES.get(state) or _FAILURES.get(state[:2], REFUSED)
