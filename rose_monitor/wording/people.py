"""People and signatures in words."""

from collections.abc import Callable, Sequence

from rose_monitor import clock
from rose_monitor.access.people import Grant, Person, Signed
from rose_monitor.access.roles import SITE_BOUND
from rose_monitor.grammar import sentence_case
from rose_monitor.wording.table import Table


def role_text(grant: Grant) -> str:
    sites = f" ({', '.join(grant.sites) or 'no site'})" if grant.role == SITE_BOUND else ""
    return f"{grant.role} of {grant.trial}{sites}" if grant.trial else grant.role


def state_text(person: Person) -> str:
    if person.is_disabled:
        return "disabled"
    if not person.has_password:
        return "no password yet"
    means = "password and codes" if person.uses_codes else "password"
    return f"{means} (locked out)" if person.locked_until else means


def codes_left(person: Person) -> dict[str, str]:
    """As a row among a person's details, if they have an authenticator."""
    return {"Recovery codes": f"{person.recovery_codes_left} left"} if person.uses_codes else {}


def author_text(name: str, authenticated: bool) -> str:
    return f"{name} (signed in)" if authenticated else name


def zone_text(zone: str | None) -> str:
    return zone.replace("_", " ") if zone else "Not set"


def time_text(timestamp: str) -> str:
    """In the reader's own time zone."""
    try:
        moment = clock.as_shown(timestamp)
    except (ValueError, OverflowError):  # An altered entry must still be shown.
        return timestamp
    zone = moment.tzname() or ""  # Some zones have only an offset, such as -03.
    return f"{moment:%Y-%m-%d %H:%M:%S} {zone if zone.isalpha() else f'UTC{zone}'}"


def utc_text(timestamp: str) -> str:
    """For a document, which is hashed, and is read in other zones than its maker's."""
    return f"{timestamp[:10]} {timestamp[11:19]} UTC"


def signatures_table(
    signatures: Sequence[Signed], when: Callable[[str], str] = time_text
) -> Table | None:
    rows: list[tuple[str, ...]] = [
        (sentence_case(e.what), e.printed_name, when(e.time), e.meaning) for e in signatures
    ]
    header = "Signed", "By", "At", "Meaning"
    return Table("Electronic signatures", header, rows, text_columns=4) if rows else None
