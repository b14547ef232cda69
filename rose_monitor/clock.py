"""The one place that knows the time, and the time zone of the person who is being served.

Whatever is stored or hashed is a `timestamp`, which is in UTC whoever made it.
"""

from contextvars import ContextVar
from datetime import UTC, date, datetime, time, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_zone: ContextVar[tzinfo | None] = ContextVar("zone", default=None)


def use_zone(name: str | None) -> None:
    """For this thread, until it is told again. With none, days are the machine's and times UTC."""
    try:
        _zone.set(ZoneInfo(name) if name else None)
    except ZoneInfoNotFoundError:  # Chosen on a newer server. They must still be able to mend it.
        _zone.set(None)


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    """The user's own day, which is the one on a clinic's forms."""
    return now().astimezone(_zone.get()).date()


def latest_day() -> date:
    """The last day that is not in the future. If the user's zone is not known, UTC's counts too."""
    return today() if _zone.get() else max(today(), now().date())


def timestamp(moment: datetime | None = None) -> str:
    """UTC as text, which sorts as the times do."""
    return (moment or now()).strftime("%Y-%m-%dT%H:%M:%SZ")


def as_shown(stamp: str) -> datetime:
    """A timestamp, in the zone in which times are shown."""
    return datetime.fromisoformat(stamp).astimezone(_zone.get() or UTC)


def start_of(day: date) -> str:
    """The timestamp at which a day begins, in the zone in which times are shown."""
    return timestamp(datetime.combine(day, time(), _zone.get() or UTC).astimezone(UTC))
