"""The rows that a user asked for."""

from collections import defaultdict
from collections.abc import Sequence

from rose_monitor.exchange.cells import Unreadable, match_key, spellings
from rose_monitor.exchange.formats.grid import Values, cell_at
from rose_monitor.exchange.layout.header import Header
from rose_monitor.notices import Notice


class Filter:
    """A row must match in every column that is named, by any of the values given for it."""

    def __init__(self, header: Header, conditions: Sequence[tuple[str, str]]) -> None:
        self.wanted: dict[int, dict[str, str]] = {}
        self.undecided: defaultdict[tuple[int, Unreadable], list[int]] = defaultdict(list)
        """The rows whose fate hangs on a cell that cannot be read, by its place and itself."""
        self._seen: set[tuple[int, str]] = set()
        for column, value in conditions:
            texts = self.wanted.setdefault(header.find(column, "where"), {})
            texts[match_key(value)] = f"{column}={value}"

    def keeps(self, number: int, row: Values) -> bool:
        unmet = []
        for place, texts in self.wanted.items():
            value = cell_at(row, place)
            if matching := texts.keys() & map(match_key, spellings(value)):
                self._seen.update((place, key) for key in matching)
            else:
                unmet.append((place, value))
        unreadable = [(place, value) for place, value in unmet if isinstance(value, Unreadable)]
        if unreadable and len(unreadable) == len(unmet):
            self.undecided[unreadable[0]].append(number)
        return not unmet

    def unmatched(self) -> list[Notice]:
        return [
            Notice(f"No row has {text}.", "Check its spelling.", field="where")
            for place, texts in self.wanted.items()
            for key, text in texts.items()
            if (place, key) not in self._seen
        ]
