"""SDTM rows that have a result as it was collected (--ORRES), and none in standard form."""

import re
from collections.abc import Iterator, Mapping

from rose_monitor.exchange.cells import Cell, rows_named
from rose_monitor.exchange.formats.grid import Values, cell_at
from rose_monitor.exchange.layout.header import Header
from rose_monitor.notices import Notice
from rose_monitor.patients.kinds.lab import NOT_DONE
from rose_monitor.protocol.vocabulary import is_not_known

_STANDARD = re.compile(r"(\w\w)STRES[CN]")
_NUMBER = re.compile(r"([<>]=? ?)?\d+(\.\d+)?")
_WITH_OWN_UNIT = ("result", "size")
"""The fields of records that each keep or convert their unit, so that none are pooled."""
_BESIDE = {"unit": "ORRESU", "lower_limit": "ORNRLO", "upper_limit": "ORNRHI"}


class OriginalResults:
    """A plain number stands in, with its own unit and range. Any other is pointed out."""

    def __init__(self, field: str, domain: str, columns: Mapping[str, int]) -> None:
        self._field, self._domain, self._columns = field, domain, columns
        self._taken: list[int] = []
        self._unread: list[int] = []

    @classmethod
    def of(cls, header: Header, places: Mapping[str, int]) -> "OriginalResults | None":
        columns = {name.upper(): place for place, name in enumerate(header.names)}
        for field, place in places.items():
            found = _STANDARD.fullmatch(header.name(place).upper())
            if found and f"{found[1]}ORRES" in columns:
                return cls(field, found[1], columns)
        return None

    def fill_in(self, number: int, row: Values, cells: dict[str, Cell]) -> None:
        if not is_not_known(str(cells[self._field])):
            return
        result = self._text(row, "ORRES")
        if result.casefold() in NOT_DONE or self._text(row, "STRESC") or self._text(row, "STRESN"):
            return
        beside = {name: self._text(row, ending) for name, ending in _BESIDE.items()}
        numbers = result, *filter(None, (beside["lower_limit"], beside["upper_limit"]))
        keeps_unit = self._field in _WITH_OWN_UNIT and ("unit" in cells or not beside["unit"])
        if keeps_unit and all(map(_NUMBER.fullmatch, numbers)):
            cells[self._field] = result
            cells |= {name: text for name, text in beside.items() if name in cells}
            self._taken.append(number)
        else:
            self._unread.append(number)

    def warnings(self) -> Iterator[Notice]:
        only = f"the only result is the original one, in {self._domain}ORRES"
        if self._taken:
            yield Notice(f"{rows_named(self._taken)}: {only}, which was read in its own unit.")
        if self._unread:
            remedy = f"Have {self._domain}STRESC filled in."
            yield Notice(f"{rows_named(self._unread)}: {only}, which was not read.", remedy)

    def _text(self, row: Values, ending: str) -> str:
        place = self._columns.get(self._domain + ending)
        text = "" if place is None else str(cell_at(row, place))
        return "" if is_not_known(text) else text
