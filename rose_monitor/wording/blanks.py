"""What only the sponsor can fill in.

The mark is plain words, so it goes into any sentence or cell, and an editor can search for it.
"""

import re

_BLANK = re.compile(r"(\[Sponsor to complete: [^\]]*\])")


def to_fill(what: str) -> str:
    return f"[Sponsor to complete: {what}]"


def split_at_blanks(text: str) -> list[tuple[str, bool]]:
    """The text in pieces, each with whether it is a blank."""
    return [(piece, place % 2 == 1) for place, piece in enumerate(_BLANK.split(text)) if piece]
