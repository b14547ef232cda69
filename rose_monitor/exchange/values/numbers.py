"""A column of numbers: its decimal mark, and its codes for a missing value."""

import re
from collections.abc import Collection
from decimal import Decimal

from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds.quantities import split_bound
from rose_monitor.protocol.model import Measure
from rose_monitor.user_text import quoted, shortened

MARKS = {"point": ".", "comma": ","}
_WRITTEN = {
    mark: re.compile(
        rf"(?P<sign>[-+\u2212]?)(?P<whole>\d*|[1-9]\d{{0,2}}([{other} '\u2019])\d{{3}}(\3\d{{3}})*)"
        rf"([{mark}](?P<fraction>\d+))?(?P<exponent>[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
LONGEST = 60


def _as_written(text: str, mark: str) -> str | None:
    """With a decimal point and nothing between the thousands, if it can have this decimal mark."""
    if len(text) > LONGEST or not (match := _WRITTEN[mark].fullmatch(text)):
        return None
    whole, fraction = re.sub(r"\D", "", match["whole"]), match["fraction"]
    return match["sign"] + whole + (f".{fraction}" if fraction else "") + (match["exponent"] or "")


def without_thousands(value: object) -> object:
    """Where the format itself says that a comma can only come between thousands."""
    return (isinstance(value, str) and "," in value and _as_written(value, ".")) or value


class DecimalMark:
    """What one column's cells, and its file's delimiter, show of it. `given` is the user's word."""

    def __init__(self, texts: Collection[str], delimiter: str | None, given: str | None) -> None:
        self._given, self._delimiter = given and MARKS[given], delimiter
        texts = {split_bound(text)[1] for text in texts}
        readings = {text: self._readings(text) for text in texts}
        sure = {text: next(iter(each)) for text, each in readings.items() if len(each) == 1}
        self._shown = set(sure.values())
        # Only thousands that are certainly marked show that "5,120" is not somebody's 5.12.
        self._marks_thousands = any(set(text) >= {".", ","} for text in sure)
        self._in_doubt = sorted(text for text, each in readings.items() if len(each) > 1)
        self._has_comma = any("," in text for text in texts if readings[text])

    @staticmethod
    def _readings(text: str) -> dict[str, str]:
        """By decimal mark, where that makes a difference."""
        found = {mark: _as_written(text, mark) for mark in _WRITTEN}
        return {} if found["."] == found[","] else {m: each for m, each in found.items() if each}

    def plain(self, text: str) -> str:
        """As a number is typed. What is no number is left to be refused as that."""
        if not (readings := self._readings(text)):
            return _as_written(text, ".") or text
        mark = self._given or self._inferred(text, readings)
        # Outside text, 1.234 may be a spreadsheet's own number, whatever the marks in its text.
        is_native = self._delimiter is None and mark == "," and "," not in text
        if mark in readings and not is_native:
            return readings[mark]
        if self._given:
            raise EntryError("does not have the decimal mark that was given.", "Mend it.")
        choice = Input("decimal_mark", "point"), Input("decimal_mark", "comma")
        raise EntryError(
            "leaves the decimal mark in doubt.",
            Remedy("Write it as 5120.5, or say which with {} or {}.", *choice),
        )

    def _inferred(self, text: str, readings: dict[str, str]) -> str | None:
        if "," not in text and (list(readings) == ["."] or not self._has_comma):
            return "."
        if len(self._shown) != 1:
            return None
        (mark,) = self._shown
        is_usual = mark == "." or self._delimiter not in (None, ",") or self._marks_thousands
        is_settled = len(readings) == 1 or mark in text or self._marks_thousands
        return mark if is_usual and is_settled else None

    def warnings(self, column: str) -> list[Notice]:
        """Where semicolons part the cells, a point is often for thousands."""
        if self._delimiter != ";" or self._given or self._shown or self._has_comma:
            return []
        choice = Input("decimal_mark", "point"), Input("decimal_mark", "comma")
        return [
            Notice(
                f"In {shortened(column)}, the point in {quoted(text)} was read as a decimal mark.",
                Remedy("Say which mark the file has with {} or {}.", *choice),
            )
            for text in self._in_doubt[:1]
        ]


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
