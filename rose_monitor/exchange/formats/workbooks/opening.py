"""Which kind of workbook a file is, and which of its sheets are wanted."""

from collections.abc import Collection, Iterator
from typing import Protocol

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import listed
from rose_monitor.exchange.formats.grid import Grid
from rose_monitor.exchange.formats.workbooks.ods import Ods
from rose_monitor.exchange.formats.workbooks.package import Package
from rose_monitor.exchange.formats.workbooks.sheet import DAMAGE, Sheet, damaged
from rose_monitor.exchange.formats.workbooks.xlsb import BOOK, Xlsb
from rose_monitor.exchange.formats.workbooks.xlsx import Xlsx
from rose_monitor.user_text import folded


class Workbook(Protocol):
    def names(self) -> list[str]: ...

    def sheets(self, wanted: Collection[str] | None) -> Iterator[Sheet]: ...


def workbook_grids(content: bytes, name: str, wanted: str | None) -> Iterator[Grid]:
    try:
        book = _opened(content, name)
        chosen = None if wanted is None else _chosen(book.names(), wanted, name)
        yield from map(Sheet.grid, book.sheets(chosen))
    except DAMAGE as error:
        raise damaged(name, error) from None


def _opened(content: bytes, name: str) -> Workbook:
    if not content.startswith(b"PK"):
        from rose_monitor.exchange.formats.workbooks.xls import Xls

        return Xls(content, name)
    package = Package(content, name)
    if "content.xml" in package:
        return Ods(package)
    return Xlsb(package) if BOOK in package else Xlsx(package)


def _chosen(names: list[str], wanted: str, file: str) -> list[str]:
    if wanted in names:
        return [wanted]
    if matching := [name for name in names if folded(name) == folded(wanted)]:
        return matching
    if wanted in [str(number) for number in range(1, len(names) + 1)]:
        return [names[int(wanted) - 1]]
    raise FileError(
        f"{file} has no sheet {wanted!r}.", f"Name one of: {listed(names)}.", field="sheet"
    )
