"""Refusals. Each message names the cause and the way forward, and is fit to show a user."""

from collections.abc import Sequence

MOST_PROBLEMS = 50


class RoseError(Exception):
    """A request was refused, and nothing was changed."""


class DesignError(RoseError):
    """The inputs describe no design."""


class DesignTooLargeError(DesignError):
    """No design within the size limit meets the targets."""


class ProtocolError(RoseError):
    """A protocol cannot be read, registered or amended."""


class EntryError(RoseError):
    """A value is invalid, or contradicts the record."""


class NotFoundError(RoseError):
    """The trial, patient or look is not in the record."""


class LookError(RoseError):
    """The look cannot be held as asked."""


class FileError(RoseError):
    """A file cannot be read or written."""


class StoreError(RoseError):
    """The database cannot be used."""


class RecordAlteredError(StoreError):
    """The stored record disagrees with its audit trail."""


def listed(heading: str, problems: Sequence[str]) -> str:
    """Several problems as one message, so that they can be mended in one pass."""
    lines = [heading, *(f"  - {problem}" for problem in problems[:MOST_PROBLEMS])]
    if len(problems) > MOST_PROBLEMS:
        lines.append(f"  ... and {len(problems) - MOST_PROBLEMS} more")
    return "\n".join(lines)
