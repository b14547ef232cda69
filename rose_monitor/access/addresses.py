"""Email addresses, in a form so plain that none can add a header or a recipient."""

import re

from rose_monitor.errors import EntryError
from rose_monitor.user_text import quoted, tidy

_WORD, _LABEL = r"[A-Za-z0-9_+&'=#-]+", r"[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?"
_ADDRESS = re.compile(rf"{_WORD}(\.{_WORD})*@{_LABEL}(\.{_LABEL})+")
LONGEST_ADDRESS = 254


def is_address(text: str) -> bool:
    return len(text) <= LONGEST_ADDRESS and bool(_ADDRESS.fullmatch(text))


def read_address(text: str) -> str | None:
    """Empty text is no address."""
    if (address := tidy(text)) and not is_address(address):
        raise EntryError(
            f"{quoted(address)} is not an email address.",
            "Give one address in plain letters, such as name@example.org.",
            field="email",
        )
    return address or None
