"""The one place that knows the time."""

from datetime import UTC, date, datetime


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    """The user's own day, which is the one on a clinic's forms."""
    return now().astimezone().date()


def latest_day() -> date:
    """The last day that is not in the future, either here or in UTC."""
    return max(today(), now().date())


def timestamp(moment: datetime | None = None) -> str:
    """UTC as text, which sorts as the times do."""
    return (moment or now()).strftime("%Y-%m-%dT%H:%M:%SZ")
