"""Numbers that stand for a missing value, as -99 does in Castor and 999 in many a spreadsheet."""

import re
from collections.abc import Collection
from decimal import Decimal

from rose_monitor.protocol.model import Measure

_NEGATIVE = re.compile(r"-([1789]|9+[0-9]|66+|77+|88+|9+\.9+)")
_LARGE = re.compile(r"-?(99|99+[789](\.9+)?|777+|888+)")
FAR = 3
"""How many times the size of every other value a large code is."""


def likely_codes(values: Collection[str], measure: Measure) -> set[str]:
    """Those of a column's numbers that look like codes, and that the others give no company."""
    suspects = {each for each in values if _NEGATIVE.fullmatch(each) or _LARGE.fullmatch(each)}
    others = [Decimal(each) for each in values if each not in suspects]
    is_signed, largest = any(each < 0 for each in others), max(map(abs, others), default=0)

    def is_code(value: str) -> bool:
        if measure.range and measure.allows(value):  # The protocol says that it is plausible.
            return False
        if value.startswith("-") and not is_signed:
            return True
        is_far = bool(_LARGE.fullmatch(value)) and abs(Decimal(value)) > FAR * largest
        return is_far and (bool(others) or value != "99")

    return set(filter(is_code, suspects))
