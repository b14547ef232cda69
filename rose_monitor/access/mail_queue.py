"""What may be known of the mail that is waiting."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Waiting:
    """It has no field for what the message is about."""

    recipient: str
    since: str
    attempts: int
    problem: str | None


@dataclass(frozen=True)
class MailQueue:
    checked: str | None
    """When the mail server was last checked. That goes by the clock, whatever is waiting."""
    is_attended: bool
    """Whether that was lately."""
    problem: str | None
    waiting: tuple[Waiting, ...]
    without_address: tuple[str, ...]
