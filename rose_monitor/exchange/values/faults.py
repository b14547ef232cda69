"""Cells that cannot be read. The same fault in many rows makes one message."""

from collections.abc import Mapping
from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import Cell
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.values.parsing import Reader
from rose_monitor.notices import Notice

MOST_KEPT = 1000


class Faults:
    def __init__(self, selection: Selection) -> None:
        self.count = 0
        self._selection = selection
        self._found: dict[tuple[str, Cell], tuple[Notice, list[int]]] = {}

    @property
    def are_enough(self) -> bool:
        """Reading on would only lengthen a list that nobody will get through."""
        return len(self._found) >= MOST_KEPT

    def read(self, readers: Mapping[str, Reader], row: Row) -> dict[str, Any]:
        """The row's known values, by field."""
        values = {}
        for name, reader in readers.items():
            try:
                if (value := reader(row.cells[name])) is not None:
                    values[name] = value
            except EntryError as error:
                self.count += 1
                _, rows = self._found.setdefault((name, row.cells[name]), (error.notice, []))
                rows.append(row.number)
        return values

    def messages(self) -> list[Notice]:
        return [
            notice.prefixed(self._selection.locate(rows, self._selection.places[name], raw))
            for (name, raw), (notice, rows) in self._found.items()
        ]
