"""Users' text as a document must hold it: in any script, and in either direction."""

import re
from unicodedata import bidirectional

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_KINDS = {"L": "L", "R": "R", "AL": "R", "EN": "9", "NSM": "~"}
"""A letter that runs to the right, one that runs to the left, a digit, and an accent."""


def legible(text: str) -> str:
    """A character that XML forbids becomes the replacement character."""
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def is_right_to_left(text: str) -> bool:
    """Its first letter decides, as in Unicode's algorithm."""
    return not text.isascii() and _kinds(text).lstrip(" 9~").startswith("R")


def stretches(text: str) -> list[tuple[str, bool]]:
    """The text in pieces, each with whether it runs from right to left."""
    if text.isascii():
        return [(text, False)]
    is_leftward = is_right_to_left(text)
    against = "L(?:[^R]*[L9])?~*" if is_leftward else "R(?:[^L]*R)?~*"
    cuts = [0, *(end for each in re.finditer(against, _kinds(text)) for end in each.span())]
    pieces = (text[start:end] for start, end in zip(cuts, [*cuts[1:], None], strict=True))
    return [(piece, is_leftward != place % 2) for place, piece in enumerate(pieces) if piece]


def _kinds(text: str) -> str:
    return "".join(_KINDS.get(bidirectional(each), " ") for each in text)
