"""Walks a JSON text a value at a time, since a whole one can take twenty times its size."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from rose_monitor.exchange.cells import Unreadable
from rose_monitor.files import MEGABYTE

LONGEST_VALUE = 4 * MEGABYTE
_SPACE = re.compile(r"\s*")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):  # Otherwise the last would win, in silence.
        counts = Counter(key for key, _ in pairs)
        for key, value in pairs:
            if counts[key] > 1 and members[key] != value:
                members[key] = Unreadable(str(value), "is one of two values under the same key.")
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_object)


class Cursor:
    """Raises ValueError where the text is not JSON."""

    def __init__(self, text: str, position: int = 0) -> None:
        self._text, self.position = text, position
        self._window, self._window_start = "", -LONGEST_VALUE

    def peek(self) -> str:
        """The next character that is not a space, or nothing at the end."""
        space = _SPACE.match(self._text, self.position)
        self.position = space.end() if space else self.position
        return self._text[self.position : self.position + 1]

    def value(self) -> Any:
        self.peek()
        # The decoder sees only a window of the text, which bounds what it can build.
        if self.position - self._window_start >= LONGEST_VALUE:
            self._window_start = self.position
            self._window = self._text[self.position : self.position + 2 * LONGEST_VALUE]
        start = self.position - self._window_start
        try:
            value, end = _DECODER.raw_decode(self._window, start)
        except json.JSONDecodeError as error:
            if error.pos - start >= LONGEST_VALUE:
                raise self._fault(f"a row of over {LONGEST_VALUE // MEGABYTE} MB") from None
            self.position = self._window_start + error.pos
            raise self._fault(error.msg.removesuffix(" at").lower()) from None
        self.position = self._window_start + end
        return value

    def values(self) -> Iterator[Any]:
        """Those that follow one another to the end of the text, as in NDJSON."""
        while self.peek():
            yield self.value()

    def items(self) -> Iterator[Any]:
        """Those of the array that starts here."""
        return (self.value() for _ in self._parts("[", "]"))

    def keys(self) -> Iterator[str]:
        """Those of the object that starts here. The caller reads each one's value."""
        for _ in self._parts("{", "}"):
            key = self.value()
            self._pass(":")
            yield str(key)

    def finish(self) -> None:
        if self.peek():
            raise self._fault("more after the end")

    def _parts(self, opening: str, closing: str) -> Iterator[None]:
        self._pass(opening)
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self.position += 1
                yield
        self._pass(closing)

    def _pass(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._fault(f"expecting {mark!r}")
        self.position += 1

    def _fault(self, what: str) -> ValueError:
        if not self.peek():
            return ValueError("it is cut short")
        line = self._text.count("\n", 0, self.position) + 1
        return ValueError(f"line {line}: {what}")
